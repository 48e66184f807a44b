import { type CancellationToken, LSPErrorCodes, ResponseError } from 'vscode-languageserver/node';
import { messageOf } from '../../../../common/src/messageOf';
import type { AffectedTests, Requests } from '../../../../common/src/protocol';
import type { Folder } from '../folder';
import { runJob, signalOf } from '../runJob';

export async function affectedTests(
  folder: Folder,
  { since = folder.settings.compareWith, earlierTexts }: Omit<Requests['igt/affected']['params'], 'root'>,
  cancel: CancellationToken,
): Promise<AffectedTests> {
  const texts = Object.entries(earlierTexts ?? {}).flatMap(([shown, text]) => {
    const file = folder.ownPath(shown);
    return file ? [[file, text]] : [];
  });
  const params = { ...folder.jobTree, since, earlierTexts: earlierTexts && Object.fromEntries(texts) };
  try {
    const affected = await runJob('affected', params, signalOf(cancel));
    return { ...affected, unjudged: affected.unjudged.map((file) => folder.shownPath(file)) };
  } catch (error) {
    const code = cancel.isCancellationRequested ? LSPErrorCodes.RequestCancelled : LSPErrorCodes.RequestFailed;
    throw new ResponseError(code, `Cannot tell what changed${since ? ` since ${since}` : ''}: ${messageOf(error)}`);
  }
}
