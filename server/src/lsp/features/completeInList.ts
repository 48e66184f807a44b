import { CompletionItemKind } from 'vscode-languageserver/node';
import { fullName, splitName } from '../../../../common/src/names';
import { lineStart } from '../../text/lines';
import { subtestsOf } from '../../workspace/subtests';
import type { PositionRequest } from '../request';
import type { Suggestions } from './completion';
import { plain } from './markdown';

const MOST_NAMES = 3000;

/** Binaries first, and then the subtests of the one that the line names. */
export function completeInList({ folder: { project }, source, offset }: PositionRequest): Suggestions | undefined {
  const from = lineStart(source.text, offset);
  const typed = source.text.slice(from, offset);
  if (/[\s#]/.test(typed)) return undefined;
  const { binary, subtest } = splitName(typed);
  if (subtest === undefined) {
    const items = project.known.binaries.map((each) => ({
      label: fullName(each),
      kind: CompletionItemKind.Module,
    }));
    return { from, items, partial: true };
  }
  const all = subtestsOf(project, binary);
  const partial = all.length > MOST_NAMES;
  const shown = partial ? all.filter(({ name }) => name.startsWith(typed)).slice(0, MOST_NAMES) : all;
  const items = shown.map(({ name, description }) => ({
    label: name,
    kind: CompletionItemKind.Method,
    documentation: description && plain(description),
  }));
  return { from, items, partial };
}
