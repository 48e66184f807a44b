import { type InlayHint, InlayHintKind, type InlayHintParams } from 'vscode-languageserver/node';
import type { TestFile } from '../../engine/engine';
import { blockedBy } from '../../engine/lists/testIndex';
import { listKind, readBlocklist } from '../../engine/lists/format';
import { expandAll } from '../../engine/testplan/expansion';
import { overlaps, type Span } from '../../engine/text/span';
import { count } from '../../../../common/src/words';
import type { DocumentRequest } from '../request';
import { argLabel, namesPreviews } from './namesPreview';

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
      label: `blocks ${count(blockedBy(folder.engine.testIndex, pattern).length, 'test')}`,
      paddingLeft: true,
    }));
}

function testHints(request: DocumentRequest, test: TestFile, visible: Span): InlayHint[] {
  const { folder, source } = request;
  const hint = (offset: number, label: string, kind?: InlayHintKind): InlayHint => ({
    position: source.lines.position(offset),
    label,
    kind,
    paddingLeft: true,
  });
  const wildcards = folder.settings.hints.args
    ? [...expandAll(test.doc).values()].flatMap((each) => each.wildcards)
    : [];
  return [
    ...wildcards
      .filter(({ span }) => overlaps(span, visible))
      .map(({ span, index }) => hint(span.end, argLabel(index), InlayHintKind.Parameter)),
    ...namesPreviews(request, test)
      .filter(({ span, offset }) => overlaps({ start: span.start, end: offset }, visible))
      .map((preview) => hint(preview.offset, preview.hint)),
  ];
}
