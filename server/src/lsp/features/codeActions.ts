import {
  type CancellationToken,
  type CodeAction,
  CodeActionKind,
  type CodeActionParams,
  type Command,
  LSPErrorCodes,
  ResponseError,
} from 'vscode-languageserver/node';
import { subtestPart } from '../../../../common/src/names';
import { undocumentedIn } from '../../engine/checks/code/undocumentedSubtest';
import { conventionalName } from '../../engine/checks/comments/nameStyle';
import { type Finding, SAFELY_FIXABLE } from '../../engine/checks/registry';
import { rate } from '../../engine/checks/severity';
import { documentAll } from '../../engine/edits/documentSubtests';
import { BLANK } from '../../engine/edits/style';
import { RenameRefusal } from '../../engine/engine';
import { listKind } from '../../engine/lists/format';
import type { SelectionArgument } from '../../../../common/src/protocol';
import { PLAIN_CONFIG } from '../../engine/testplan/config';
import { expandAll } from '../../engine/testplan/expansion';
import { fillTemplate } from '../../engine/testplan/wildcards';
import { getOrSet, unique } from '../../engine/text/collections';
import { applyEdits, editBetween, type Fix } from '../../engine/text/edit';
import { lineEnd, LineIndex, lineStart } from '../../engine/text/lines';
import { overlaps } from '../../engine/text/span';
import { count, quote } from '../../../../common/src/words';
import { toDiagnostic } from '../publisher';
import type { DocumentRequest } from '../request';
import { workspaceEdit } from './workspaceEdit';

const FIX_ALL = `${CodeActionKind.SourceFixAll}.igt`;
export const ACTION_KINDS = [CodeActionKind.QuickFix, CodeActionKind.RefactorRewrite, FIX_ALL];

/** A selection over a whole file would otherwise work out thousands of fixes. */
const MOST_FINDINGS = 100;
/** With more to fix, each move of the cursor would hold up the server, so Fix all is only among the source actions. */
const MOST_FIXED_UNASKED = 500;

export async function codeActions(
  request: DocumentRequest,
  { range, context }: CodeActionParams,
  cancel: CancellationToken,
): Promise<CodeAction[]> {
  const { folder, source } = request;
  const asked = { start: source.lines.offset(range.start), end: source.lines.offset(range.end) };
  const wants = (kind: string): boolean =>
    !context.only?.length || context.only.some((only) => `${kind}.`.startsWith(`${only}.`));
  if (listKind(source.path) && !context.diagnostics.length && !folder.scheduler.isIndexed) return [];

  const spelling = folder.scheduler.isIndexed || context.diagnostics.some(({ code }) => code === 'value-spelling');
  const all = rate(folder.engine.findingsIn(source.path, { spelling }), folder.settings.rules, 'hint');
  const lines = { start: lineStart(source.text, asked.start), end: lineEnd(source.text, asked.end) };
  const isHere = ({ code, span, related }: Finding): boolean =>
    overlaps(span, lines) ||
    (code === 'undocumented-subtest' && related !== undefined && overlaps(related.span, lines));
  const here = wants(CodeActionKind.QuickFix) ? all.filter(isHere).slice(0, MOST_FINDINGS) : [];

  const actions: CodeAction[] = [];
  // Several findings can have one cure, such as "Document all".
  const byEdits = new Map<string, CodeAction>();
  let anySafe = false;
  for (const finding of here) {
    const fixes = finding.code === 'name-style' ? renameToStyle(request, finding) : (finding.fixes?.() ?? []);
    const diagnostic = toDiagnostic(folder, source, finding);
    anySafe ||= fixes.some(({ safe }) => safe);
    fixes.forEach((fix, at) => {
      const action = getOrSet(byEdits, JSON.stringify(fix.edits), () => {
        actions.push({ ...toAction(request, fix, CodeActionKind.QuickFix), diagnostics: [] });
        return actions.at(-1)!;
      });
      action.diagnostics = unique([...action.diagnostics!, diagnostic]);
      action.isPreferred ||= at === 0;
    });
  }
  // Fixing everything checks the file several times over, so it waits to be asked for or to be of use.
  const askedForAll = wants(FIX_ALL) && Boolean(context.only?.length);
  const isQuick = (): boolean => all.filter(({ code }) => SAFELY_FIXABLE.has(code)).length <= MOST_FIXED_UNASKED;
  const result =
    askedForAll || (anySafe && isQuick())
      ? await folder.engine.fixAllUnlessCancelled(
          source.path,
          folder.settings.rules,
          () => cancel.isCancellationRequested,
        )
      : undefined;
  if (cancel.isCancellationRequested) throw new ResponseError(LSPErrorCodes.RequestCancelled, 'Cancelled.');
  if (folder.engine.source(source.path)?.text !== source.text) return [];
  if (result) {
    const fix = {
      title: `Fix all that need no judgement (${count(result.fixed, 'finding')})`,
      edits: [editBetween(source.text, result.text)],
    };
    if (anySafe && result.fixed > 1) actions.push(toAction(request, fix, CodeActionKind.QuickFix));
    if (wants(FIX_ALL)) actions.push(toAction(request, fix, FIX_ALL));
  }
  if (wants(CodeActionKind.RefactorRewrite) && (context.only?.length || LEGACY_LINE.test(source.slice(lines)))) {
    actions.push(...convertLegacy(request).map((fix) => toAction(request, fix, CodeActionKind.RefactorRewrite)));
  }
  return actions;
}

const LEGACY_LINE = /\b(IGT_TEST_DESCRIPTION|igt_describe|igt_subtest|igt_(simple_)?main)/;

function convertLegacy({ folder, test }: DocumentRequest): Fix[] {
  if (!test || test.doc.subtests.length) return [];
  const under = test.configs[0] ?? { source: test.source, label: '', config: PLAIN_CONFIG };
  const { source, binary, doc } = test;
  const context = {
    source,
    binary,
    doc,
    under,
    configs: test.configs.length ? test.configs : [under],
    listing: folder.engine.listing(test),
  };
  const subtests = undocumentedIn(context);
  return subtests.length ? documentAll(context, subtests, 'Convert this file to testplan comments') : [];
}

function renameToStyle({ folder, source, test }: DocumentRequest, { span }: Finding): Fix[] {
  const expansion = [...expandAll(test!.doc).values()].find(({ section }) => section.nameSpan.start === span.start);
  if (!expansion) return [];
  const styled = { ...expansion, fixed: expansion.fixed.map(conventionalName) };
  const renamed = expansion.names.map(({ name, values }): [string, string] => {
    const words = values.map(({ value }) => value);
    return [subtestPart(name), subtestPart(fillTemplate(styled, words))];
  });
  try {
    const { edits, notes } = folder.engine.renameSubtests(test!, new Map(renamed), 'fixed');
    // A quick fix has no way to point out what else it may affect; Rename has.
    const title = `Rename to ${quote(conventionalName(subtestPart(source.slice(span))))} everywhere`;
    return notes.length || !edits.length ? [] : [{ title, edits }];
  } catch (error) {
    if (error instanceof RenameRefusal) return [];
    throw error;
  }
}

function toAction(request: DocumentRequest, fix: Fix, kind: string): CodeAction {
  return {
    title: fix.title,
    kind,
    edit: workspaceEdit(request.folder, request.source.path, fix.edits),
    command: selectResult(request, fix),
  };
}

// A new `@value:` has itself for its text, until the author writes a better one.
const BLANK_VALUE = new RegExp(`(?<=:\\s+"?)${BLANK}\\b|(?<=@([\\w-]+):[ \\t]+)\\1$`, 'm');

/**
 * Selects the first value that the fix leaves to fill, so that typing replaces it. A fix that changes only another file
 * selects what it adds there, since that file would otherwise be left unsaved and out of sight.
 */
function selectResult({ client, folder, source }: DocumentRequest, { edits }: Fix): Command | undefined {
  const withBlank = edits.filter(({ text }) => BLANK_VALUE.test(text));
  const isElsewhere = edits.every(({ path = source.path }) => path !== source.path);
  const edit = withBlank.find(({ start, end }) => start === end) ?? withBlank[0] ?? (isElsewhere && edits[0]);
  const match = edit && (BLANK_VALUE.exec(edit.text) ?? /\S.*/.exec(edit.text));
  if (!match || !client.options.igtCommands) return undefined;
  const file = edit.path ?? source.path;
  const earlier = edits.filter((other) => other.path === edit.path && other.start < edit.start);
  const head =
    applyEdits(folder.engine.source(file)!.text.slice(0, edit.start), earlier) + edit.text.slice(0, match.index);
  const start = new LineIndex(head).position(head.length);
  const end = { ...start, character: start.character + match[0].length };
  const argument: SelectionArgument = { path: folder.shownPath(file), start, end };
  return { title: 'Select the new text', command: 'igt.selectText', arguments: [argument] };
}
