import {
  LSPErrorCodes,
  type Range,
  type RenameParams,
  ResponseError,
  type WorkspaceEdit,
} from 'vscode-languageserver/node';
import { subtestPart } from '../../../../common/src/names';
import { literalIn } from '../../lists/format';
import { expandAll } from '../../testplan/expansion';
import { fillTemplate } from '../../testplan/wildcards';
import { unique } from '../../text/collections';
import type { Span } from '../../text/span';
import { quote } from '../../text/words';
import { originOfValue, RenameRefusal, renameString, renameSubtest, type Renaming } from '../../workspace/rename';
import type { TestFile } from '../../workspace/testFile';
import { rangeOf } from '../folder';
import type { PositionRequest } from '../request';
import { entryAt } from './listSubject';
import { namesOf, stringAt, subjectAt } from './subject';
import { workspaceEdit } from './workspaceEdit';

interface Target {
  /** The text that the user replaces. */
  span: Span;
  test: TestFile;
  plan(to: string): Renaming;
}

/** Undefined leaves the rename to the C language's own server. */
function targetAt(request: PositionRequest): Target | undefined {
  const { folder, test, offset } = request;
  const { project } = folder;
  if (!test) return listTarget(request);

  const string = stringAt(project, test, offset);
  if (string) return { span: string.origin, test, plan: (to) => renameString(project, test, string.origin, to) };
  const subject = subjectAt(project, test, offset);
  if (subject?.kind === 'value') {
    const names = unique(namesOf(test, subject).map(subtestPart));
    const origin = names.length > 1 ? originOfValue(project, test, subject.value.value, names) : undefined;
    if (origin) return { span: subject.span, test, plan: (to) => renameString(project, test, origin, to) };
    const [only] = subject.block.subtests
      .flatMap((section) => expandAll(test.doc).get(section)!.names)
      .filter(({ values }) => values.includes(subject.value));
    if (!only) throw new RenameRefusal(`No subtest takes ${quote(subject.value.value)}.`);
    const renamed = (to: string): string =>
      subtestPart(
        fillTemplate(
          expandAll(test.doc).get(only.section)!,
          only.values.map((value) => (value === subject.value ? to : value.value)),
        ),
      );
    return { span: subject.span, test, plan: (to) => renameSubtest(project, test, names[0], renamed(to)) };
  }
  if (subject?.kind === 'subtest' || (subject?.kind === 'arg' && subject.expansion)) {
    const { section, wildcards } = subject.expansion!;
    if (wildcards.length) {
      throw new RenameRefusal(
        `${quote(section.name)} stands for several subtests. Rename one of its arg values, or the text of its format in the code.`,
      );
    }
    const from = subtestPart(section.name);
    const span = { start: section.nameSpan.start, end: section.nameSpan.start + from.length };
    return { span, test, plan: (to) => renameSubtest(project, test, from, to) };
  }
  return undefined;
}

function listTarget({ folder: { project }, source, offset }: PositionRequest): Target | undefined {
  const entry = entryAt(source, offset);
  if (!entry) return undefined;
  const literal = literalIn(entry);
  if (!literal) throw new RenameRefusal(`${quote(entry.text)} does not spell out one subtest.`);
  const test = project.known.testOf(literal.binary);
  const subtests = project.known.get(literal.binary)?.subtests ?? [];
  const from =
    subtests.find((name) => name === literal.subtest) ??
    subtests.find((name) => name.toLowerCase() === literal.subtest.toLowerCase());
  if (!test || !from) throw new RenameRefusal(`The tree has no source for ${quote(entry.text)}.`);
  return {
    span: literal.span,
    test,
    plan: (to) => renameSubtest(project, test, from, to.replace(`igt@${literal.binary}@`, '')),
  };
}

function explainingRefusals<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof RenameRefusal ? new ResponseError(LSPErrorCodes.RequestFailed, error.message) : error;
  }
}

export function prepareRename(request: PositionRequest): { range: Range; placeholder: string } | null {
  const span = explainingRefusals(() => targetAt(request))?.span;
  return span ? { range: rangeOf(request.source, span), placeholder: request.source.slice(span) } : null;
}

export function rename(request: PositionRequest, { newName }: RenameParams): WorkspaceEdit | null {
  return explainingRefusals(() => {
    const target = targetAt(request);
    if (!target) return null;
    const { edits, notes } = target.plan(newName.trim());
    if (notes.length) request.client.warn(`The rename changes what these patterns match. ${notes.join(' ')}`);
    return workspaceEdit(request.folder, target.test.path, edits);
  });
}
