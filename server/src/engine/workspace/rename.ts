// Renames subtests in the code, the comments and the CI lists at once, or says why that cannot be exact.
import path from 'node:path';
import { isValidName, subtestPart } from '../../../../common/src/names';
import type { CodeSubtest } from '../code/model';
import { changePieces, type Piece, textFor } from '../edits/pieces';
import { renameInComments } from '../edits/renameInComments';
import { renameInList } from '../edits/renameInLists';
import { type OtherUse, usesOfString } from '../edits/stringUses';
import { documentedIn } from '../testplan/expansion';
import { sorted, unique } from '../text/collections';
import { type Edit, replace } from '../text/edit';
import type { Source } from '../text/source';
import type { FileSpan } from '../text/span';
import { count, listSome, quote, quoteSome } from '../../../../common/src/words';
import type { Project } from './project';
import type { TestFile } from './testFile';

export class RenameRefusal extends Error {}

export interface Renaming {
  edits: Edit[];
  /** What else it may change, in sentences: patterns that will match other tests, and possible uses of a string. */
  notes: string[];
}

/** By their old names. */
type NewNames = ReadonlyMap<string, string>;

const MOST_USES_NAMED = 3;

function refuse(reason: string): never {
  throw new RenameRefusal(reason);
}

function subtestsOf(project: Project, test: TestFile): CodeSubtest[] {
  if (test.source.conflicts.length) refuse('The file has an unresolved merge conflict.');
  return project.listing(test)?.reading.subtests ?? refuse(`${path.basename(test.path)} has no IGT main.`);
}

function isSameOrigin(a: FileSpan | undefined, b: FileSpan): boolean {
  return a?.start === b.start && a.path === b.path;
}

function usersOf(subtests: CodeSubtest[], origin: FileSpan): CodeSubtest[] {
  return subtests.filter(({ parts }) => parts.some((part) => isSameOrigin(part.origin, origin)));
}

function sharedFile(project: Project, file: string): string {
  return `That part of the name comes from ${path.relative(project.root, file)}, which other tests share.`;
}

/**
 * Gives subtests other names, by changing strings that no other subtest shares.
 * Where either would do, `prefer` says whether to change a template's fixed text or its values.
 */
export function renameSubtests(
  project: Project,
  test: TestFile,
  wanted: NewNames,
  prefer: 'fixed' | 'value' = 'value',
): Renaming {
  if (wanted.has('')) refuse('A test without subtests is named after its file.');
  const renamed = new Map([...wanted].filter(([from, to]) => from !== to));
  const subtests = subtestsOf(project, test);
  const known = new Set(subtests.map(({ name }) => name));
  for (const [from, to] of renamed) {
    assertValid(to);
    if (!known.has(from)) refuse(`The code does not show where ${quote(from)} comes from.`);
  }
  const names = subtests.map((subtest) => ({
    subtest,
    to: renamed.get(subtest.name),
    pieces: subtest.parts.map(({ text, origin, conversion }): Piece => ({
      text,
      span: origin?.path === test.path ? origin : undefined,
      isFixed: !conversion,
    })),
  }));
  const { edits, left } = changePieces(names, prefer, () => true);
  if (!left.length) return renaming(project, test, edits, renamed, prefer);

  const [{ subtest, pieces, to }] = left;
  const { origin, text } =
    subtest.parts.find(({ origin }, at) => origin && textFor(pieces, pieces[at], to!) !== undefined) ??
    refuse(
      `${quote(subtest.name)} is put together in the code, and no change of one string there gives ${quote(to!)}.`,
    );
  if (origin!.path !== test.path) refuse(sharedFile(project, origin!.path));
  const others = usersOf(subtests, origin!).filter(({ name }) => !renamed.has(name)).length;
  return refuse(
    others
      ? `${quote(text)} also names ${count(others, 'other subtest')}. To rename them all, rename that string in the code.`
      : `${quote(text)} would have to become a different text for each of its subtests.`,
  );
}

/** Changes a string in the code, and with it every name that it is part of. */
export function renameString(project: Project, test: TestFile, origin: FileSpan, text: string): Renaming {
  if (origin.path !== test.path) refuse(sharedFile(project, origin.path));
  const users = usersOf(subtestsOf(project, test), origin);
  const renamed = new Map<string, string>();
  for (const { name, parts } of users) {
    const to = parts.map((part) => (isSameOrigin(part.origin, origin) ? text : part.text)).join('');
    assertValid(to);
    if (to !== name) renamed.set(name, to);
  }
  const isFormat = users[0].parts.some((part) => isSameOrigin(part.origin, origin) && !part.conversion);
  return renaming(project, test, [replace(origin, text)], renamed, isFormat && users.length > 1 ? 'fixed' : 'value');
}

function renaming(
  project: Project,
  test: TestFile,
  inCode: Edit[],
  renamed: NewNames,
  prefer: 'fixed' | 'value',
): Renaming {
  if (!renamed.size) return { edits: [], notes: [] };
  const names = subtestsOf(project, test).map(({ name }) => name);
  // The runner compares names without letter case.
  const taken = new Set(names.filter((name) => !renamed.has(name)).map((name) => name.toLowerCase()));
  for (const name of renamed.values()) {
    if (taken.has(name.toLowerCase())) refuse(`${test.binary} already has a subtest ${quote(name)}.`);
    taken.add(name.toLowerCase());
  }
  const includer = project
    .allTests()
    .find(({ source }) => source.text.includes(`#include "${path.basename(test.path)}"`));
  if (includer) refuse(`${path.basename(includer.path)} includes this file, so its subtests would be renamed too.`);

  const uses = inCode.map((edit) => ({ edit, others: otherUses(test, edit) }));
  const edits = [...inCode, ...renameInComments(test.source, test.doc, renamed, prefer)];
  verify(project, test, edits, renamed);
  const result: Renaming = { edits, notes: uses.flatMap(({ edit, others }) => notesOnUses(test, edit, others)) };
  for (const list of project.layout.lists.flatMap((file) => project.files.source(file) ?? [])) {
    const { edits, changed } = renameInList(list, test.binary, renamed, names);
    result.edits.push(...edits.map((edit) => ({ ...edit, path: list.path })));
    for (const { line, effect } of changed) {
      const place = `${path.relative(project.root, list.path)}:${list.lines.position(line.span.start).line + 1}`;
      result.notes.push(`${place}: ${quote(line.text)} ${effect}.`);
    }
  }
  return result;
}

/** Refuses an edit of a macro's argument that may not compile. */
function otherUses({ source }: TestFile, edit: Edit): OtherUse[] {
  const { isMacroArgument, others } = usesOfString(source, edit);
  const old = source.slice(edit);
  const isWord = (text: string): boolean => /^\w+$/.test(text);
  if (isMacroArgument && !others.length && isWord(old) && !isWord(edit.text))
    refuse(
      `${quote(old)} is a macro's argument, and ${quote(edit.text)} would not be C there. Give the macro a string first.`,
    );
  if (isMacroArgument && others.length)
    refuse(
      `${quote(old)} is a macro's argument, and is also used by ${usersNamed(source, others)}. Give the macro a string for the name first.`,
    );
  return others;
}

/** Refuses where the string certainly has another use. */
function notesOnUses({ source }: TestFile, edit: Edit, uses: OtherUse[]): string[] {
  const old = quote(source.slice(edit));
  const certain = uses.filter(({ isCertain }) => isCertain);
  if (certain.length)
    refuse(
      `${old} is also used by ${usersNamed(source, certain)}, which would change too. Give the subtest a string of its own first.`,
    );
  return uses.length ? [`${old} may also be used by ${usersNamed(source, uses)}.`] : [];
}

function usersNamed(source: Source, uses: OtherUse[]): string {
  const all = unique(uses.map(({ user, span }) => `${user} on line ${source.lines.position(span.start).line + 1}`));
  return listSome(all, MOST_USES_NAMED);
}

function assertValid(name: string): void {
  if (!isValidName(name)) refuse(`${quote(name)} is no valid name: use letters, digits, "-" and "_".`);
}

/** Reads the edited file, and compares its names with those that were meant. */
function verify(project: Project, test: TestFile, edits: Edit[], renamed: NewNames): void {
  const namesOf = (version: TestFile): { code: string[]; comments: string[] } => ({
    code: [...subtestsOf(project, version).map(({ name }) => name), ...project.listing(version)!.reading.possible],
    comments: documentedIn(version.doc).map(({ name }) => subtestPart(name)),
  });
  const before = namesOf(test);
  const after = project.suppose(test.path, edits, () => namesOf(project.test(test.path)!));
  for (const side of ['code', 'comments'] as const) {
    const meant = new Set(before[side].map((name) => renamed.get(name) ?? name));
    const got = new Set(after[side]);
    const wrong = sorted(unique([...meant, ...got]).filter((name) => meant.has(name) !== got.has(name)));
    if (!wrong.length) continue;
    refuse(
      side === 'code'
        ? `The code uses that string for more than the name: changing it would also add or remove ${quoteSome(wrong, 3)}.`
        : `A wildcard documents it together with other subtests, so the comments would be wrong about ${quoteSome(wrong, 3)}. Split that SUBTEST first.`,
    );
  }
}
