import { CompletionItemKind } from 'vscode-languageserver/node';
import { fullName, splitName } from '../../../../common/src/names';
import { lineStart } from '../../engine/text/lines';
import type { PositionRequest } from '../request';
import { plain } from './markdown';
import type { Suggestions } from './suggestions';

const MOST_NAMES = 3000;

/** Binaries first, and then the subtests of the one that the line names. */
export function completeInList({ folder: { engine }, source, offset }: PositionRequest): Suggestions | undefined {
  const from = lineStart(source.text, offset);
  const typed = source.text.slice(from, offset);
  if (/[\s#]/.test(typed)) return undefined;
  const { binary, subtest } = splitName(typed);
  if (subtest === undefined) {
    const items = engine.testIndex.binaries.map((each) => ({
      label: fullName(each),
      kind: CompletionItemKind.Module,
    }));
    return { from, items, partial: true };
  }
  const all = engine.subtestsOf(binary);
  const partial = all.length > MOST_NAMES;
  const shown = partial ? all.filter(({ name }) => name.startsWith(typed)).slice(0, MOST_NAMES) : all;
  const items = shown.map(({ name, description }) => ({
    label: name,
    kind: CompletionItemKind.Method,
    documentation: description && plain(description),
  }));
  return { from, items, partial };
}
