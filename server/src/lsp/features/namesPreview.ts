// The names that a wildcard SUBTEST or a call stands for, in the room that the editor has beside it.
import type { TestFile } from '../../engine/engine';
import { expandAll } from '../../engine/testplan/expansion';
import { lineEnd } from '../../engine/text/lines';
import type { Span } from '../../engine/text/span';
import { count } from '../../../../common/src/words';
import type { DocumentRequest } from '../request';
import { callsOf } from './subject';

const LENS_LENGTH = 90;

export interface NamesPreview {
  /** The SUBTEST line or the call. */
  span: Span;
  /** Where the hint stands. */
  offset: number;
  hint: string;
  /** Present where no whole name fits in the hint. A lens above the line then shows the names. */
  lens?: string;
}

export const argLabel = (index: number): string => `arg[${index}]`;

export function namesPreviews({ client, folder, source }: DocumentRequest, test: TestFile): NamesPreview[] {
  const { hints, codeLens } = folder.settings;
  if (!hints.names) return [];
  const preview = (span: Span, offset: number, subtests: { name: string }[], room: number): NamesPreview => {
    const names = subtests.map(({ name }) => name);
    const head = `${names.length}: `;
    const hint = head + someNames(names, room - head.length);
    if (hint.length <= room || !codeLens || !client.options.igtCommands) return { span, offset, hint };
    return { span, offset, hint: count(names.length, 'subtest'), lens: someNames(names, LENS_LENGTH) };
  };

  const ofComments = [...expandAll(test.doc)].flatMap(([section, { wildcards, names }]) => {
    if (!wildcards.length || !names.length) return [];
    const labels = hints.args ? wildcards.map(({ index }) => argLabel(index)).join('') : '';
    const span = { start: section.tag.span.start, end: section.nameSpan.end };
    return preview(span, span.end, names, hints.length - labels.length);
  });
  const ofCalls = callsOf(folder.engine, test).flatMap(({ span, subtests }) => {
    const [{ name }] = subtests;
    const spelledOut = subtests.length === 1 && (!name || source.slice(span).includes(`"${name}"`));
    return spelledOut ? [] : preview(span, lineEnd(source.text, span.end), subtests, hints.length);
  });
  return [...ofComments, ...ofCalls];
}

/** As many whole names as fit, and at least one. If the first is too long, the shortest takes its place. */
function someNames(names: string[], room: number): string {
  const more = ', …';
  if (names[0].length + more.length > room) {
    const shortest = names.reduce((best, name) => (name.length < best.length ? name : best));
    return names.length > 1 && shortest.length + more.length <= room ? shortest + more : shortest;
  }
  let text = names[0];
  for (let at = 1; at < names.length; at++) {
    const longer = `${text}, ${names[at]}`;
    if (longer.length + (at < names.length - 1 ? more.length : 0) > room) return text + more;
    text = longer;
  }
  return text;
}
