import { type InlayHint, InlayHintKind, type InlayHintParams } from 'vscode-languageserver/node';
import { blockedBy } from '../../lists/catalogue';
import { listKind, readBlocklist } from '../../lists/format';
import { expandAll } from '../../testplan/expansion';
import { lineEnd } from '../../text/lines';
import { overlaps, type Span } from '../../text/span';
import { count } from '../../text/words';
import type { TestFile } from '../../workspace/testFile';
import type { DocumentRequest } from '../request';
import { callsOf } from './subject';

const PREVIEW_LENGTH = 60;

export async function inlayHints(request: DocumentRequest, { range }: InlayHintParams): Promise<InlayHint[]> {
  const { folder, source, test } = request;
  const visible = { start: source.lines.offset(range.start), end: source.lines.offset(range.end) };
  if (test) return testHints(request, test, visible);
  if (listKind(source.path) !== 'blocklist' || !folder.settings.hints.blocked) return [];

  await folder.scheduler.indexed();
  return readBlocklist(source)
    .filter(({ span, pattern }) => overlaps(span, visible) && !pattern.fault)
    .map(({ span, pattern }) => ({
      position: source.lines.position(span.end),
      label: `blocks ${count(blockedBy(folder.project.known, pattern).length, 'test')}`,
      paddingLeft: true,
    }));
}

/** The count, and as many names as fit. */
function preview(names: string[]): string {
  let label = `${names.length}: ${names[0]}`;
  for (const name of names.slice(1)) {
    if (label.length + name.length > PREVIEW_LENGTH) return `${label}, …`;
    label += `, ${name}`;
  }
  return label;
}

function testHints({ folder, source }: DocumentRequest, test: TestFile, visible: Span): InlayHint[] {
  const shown = folder.settings.hints;
  const hints: InlayHint[] = [];
  const addPreview = (offset: number, names: { name: string }[]): void => {
    const label = preview(names.map(({ name }) => name));
    hints.push({ position: source.lines.position(offset), label, paddingLeft: true });
  };

  for (const [section, { wildcards, names }] of expandAll(test.doc)) {
    if (!wildcards.length || !overlaps(section.lines[0], visible)) continue;
    for (const { span, index } of shown.args ? wildcards : []) {
      hints.push({
        position: source.lines.position(span.end),
        label: `arg[${index}]`,
        kind: InlayHintKind.Parameter,
        paddingLeft: true,
      });
    }
    if (shown.names && names.length) addPreview(section.nameSpan.end, names);
  }
  for (const { span, subtests } of shown.names ? callsOf(folder.project, test) : []) {
    const spelledOut =
      subtests.length === 1 && (!subtests[0].name || source.slice(span).includes(`"${subtests[0].name}"`));
    if (!spelledOut && overlaps(span, visible)) addPreview(lineEnd(source.text, span.end), subtests);
  }
  return hints;
}
