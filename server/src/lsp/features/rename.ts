import {
  LSPErrorCodes,
  type Range,
  type RenameParams,
  ResponseError,
  type WorkspaceEdit,
} from 'vscode-languageserver/node';
import { subtestPart } from '../../../../common/src/names';
import { type Engine, RenameRefusal, type Renaming, type TestFile } from '../../engine/engine';
import { literalIn } from '../../engine/lists/format';
import { expandAll } from '../../engine/testplan/expansion';
import type { ArgValue, Expansion, TagBlock, Template } from '../../engine/testplan/model';
import { fillTemplate, templateOf } from '../../engine/testplan/wildcards';
import type { Span } from '../../engine/text/span';
import { quote } from '../../../../common/src/words';
import { rangeOf } from '../folder';
import type { PositionRequest } from '../request';
import { entryAt } from './listSubject';
import { stringAt, subjectAt } from './subject';
import { workspaceEdit } from './workspaceEdit';

interface Target {
  /** The text that the user replaces. */
  span: Span;
  /** What the new name starts as, if not that text. */
  placeholder?: string;
  test: TestFile;
  plan(to: string): Renaming;
}

/** Undefined leaves the rename to the C language's own server. */
function targetAt(request: PositionRequest): Target | undefined {
  const { folder, test, offset } = request;
  const { engine } = folder;
  if (!test) return listTarget(request);

  const string = stringAt(engine, test, offset);
  if (string) return { span: string.origin, test, plan: (to) => engine.renameString(test, string.origin, to) };
  const subject = subjectAt(engine, test, offset);
  if (subject?.kind === 'value') return valueTarget(engine, test, subject.block, subject.value);
  const expansion = subject && 'expansion' in subject ? subject.expansion : undefined;
  return expansion && templateTarget(engine, test, expansion, offset);
}

function valueTarget(engine: Engine, test: TestFile, block: TagBlock, value: ArgValue): Target {
  const users = block.subtests
    .flatMap((section) => expandAll(test.doc).get(section)!.names)
    .filter(({ values }) => values.includes(value));
  if (!users.length) throw new RenameRefusal(`No subtest takes ${quote(value.value)}.`);
  const renamed = (to: string): [string, string][] =>
    users.map(({ name, section, values }) => {
      const words = values.map((each) => (each === value ? to : each.value));
      return [subtestPart(name), subtestPart(fillTemplate(expandAll(test.doc).get(section)!, words))];
    });
  return { span: value.span, test, plan: (to) => engine.renameSubtests(test, new Map(renamed(to))) };
}

/** The name on a SUBTEST line. Where it has wildcards, the text around them can change. */
function templateTarget(engine: Engine, test: TestFile, expansion: Expansion, offset: number): Target {
  const { section, names, faults } = expansion;
  if (faults.length) throw new RenameRefusal(`${quote(section.name)} cannot be expanded as it is.`);
  const from = subtestPart(section.name);
  const span = { start: section.nameSpan.start, end: section.nameSpan.start + from.length };
  const old = templateOf({ name: from, nameSpan: span });
  const plan = (to: string): Renaming => {
    const typed = templateOf({ name: to, nameSpan: span });
    const template = typed.wildcards.length || !old.wildcards.length ? typed : withTextAt(old, offset, to);
    const wildcardsOf = ({ wildcards }: Template): string => wildcards.map(({ text }) => text).join(' ');
    if (old.wildcards.length && wildcardsOf(template) !== wildcardsOf(old))
      throw new RenameRefusal(`Keep the wildcards of ${quote(from)}, and change the text around them.`);
    const renamed = names.map(({ name, values }): [string, string] => {
      const words = values.slice(0, old.wildcards.length).map(({ value }) => value);
      return [subtestPart(name), words.length ? fillTemplate(template, words) : to];
    });
    return engine.renameSubtests(test, new Map(renamed), old.wildcards.length ? 'fixed' : 'value');
  };
  return { span, test, plan };
}

/** A new name without wildcards replaces the fixed text at the cursor, and keeps the dashes that join that on. */
function withTextAt(template: Template, offset: number, text: string): Template {
  const at = template.wildcards.filter(({ span }) => span.end <= offset).length;
  const [, before, word, after] = /^([-_]*)(.*?)([-_]*)$/.exec(template.fixed[at])!;
  if (!word) return { wildcards: [], fixed: [text] };
  return { ...template, fixed: template.fixed.with(at, before + text.replace(/^[-_]+|[-_]+$/g, '') + after) };
}

function listTarget({ folder: { engine }, source, offset }: PositionRequest): Target | undefined {
  const entry = entryAt(source, offset);
  if (!entry) return undefined;
  const literal = literalIn(entry);
  if (!literal) throw new RenameRefusal(`${quote(entry.text)} does not spell out one subtest.`);
  const test = engine.testOf(literal.binary);
  const subtests = engine.testIndex.get(literal.binary)?.subtests ?? [];
  const from =
    subtests.find((name) => name === literal.subtest) ??
    subtests.find((name) => name.toLowerCase() === literal.subtest.toLowerCase());
  if (!test || !from) throw new RenameRefusal(`The tree has no source for ${quote(entry.text)}.`);
  return {
    span: literal.span,
    // A list may have lost the name's capitals.
    placeholder: from,
    test,
    plan: (to) => engine.renameSubtests(test, new Map([[from, to.replace(`igt@${literal.binary}@`, '')]])),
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
  const { span, placeholder } = explainingRefusals(() => targetAt(request)) ?? {};
  return span ? { range: rangeOf(request.source, span), placeholder: placeholder ?? request.source.slice(span) } : null;
}

export function rename(request: PositionRequest, { newName }: RenameParams): WorkspaceEdit | null {
  return explainingRefusals(() => {
    const target = targetAt(request);
    if (!target) return null;
    const { edits, notes } = target.plan(newName.trim());
    if (notes.length) request.client.warn(`Check what else the rename changes. ${notes.join(' ')}`);
    return workspaceEdit(request.folder, target.test.path, edits);
  });
}
