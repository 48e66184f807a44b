// Renames subtests in the code, the comments and the CI lists at once, or says why that cannot be exact.
import path from 'node:path';
import { isValidName, subtestPart } from '../../../common/src/names';
import type { CodeSubtest, NamePart } from '../code/model';
import { renameInComments } from '../edits/renameInComments';
import { renameInList } from '../edits/renameInLists';
import { documentedIn } from '../testplan/expansion';
import { sorted, unique } from '../text/collections';
import type { Edit } from '../text/edit';
import type { FileSpan } from '../text/span';
import { count, quote, quoteSome } from '../text/words';
import type { Project } from './project';
import type { TestFile } from './testFile';

export class RenameRefusal extends Error {}

export interface Renaming {
  edits: Edit[];
  /** The patterns that stay as they are, but will match other tests. */
  notes: string[];
}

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

/** Gives one subtest another name, by changing a string that no other subtest shares. */
export function renameSubtest(project: Project, test: TestFile, from: string, to: string): Renaming {
  if (!from) refuse('A test without subtests is named after its file.');
  assertValid(to);
  const subtests = subtestsOf(project, test);
  const { parts } =
    subtests.find(({ name }) => name === from) ?? refuse(`The code does not show where ${quote(from)} comes from.`);
  const textOf = (some: NamePart[]): string => some.map(({ text }) => text).join('');
  let shared: NamePart | undefined;
  for (const [at, part] of parts.entries()) {
    const [before, after] = [textOf(parts.slice(0, at)), textOf(parts.slice(at + 1))];
    if (!part.origin || to.length < before.length + after.length || !to.startsWith(before) || !to.endsWith(after))
      continue;
    if (usersOf(subtests, part.origin).length > 1) shared ??= part;
    else return renameString(project, test, part.origin, to.slice(before.length, to.length - after.length));
  }
  if (!shared)
    return refuse(
      `${quote(from)} is put together in the code, and changing one of its strings cannot give ${quote(to)}.`,
    );
  const others = count(usersOf(subtests, shared.origin!).length - 1, 'other subtest');
  return refuse(`${quote(shared.text)} also names ${others}. To rename them all, rename that string or its arg value.`);
}

/** The one string in the code from which a wildcard's value comes. */
export function originOfValue(project: Project, test: TestFile, value: string, names: string[]): FileSpan {
  const wanted = new Set(names);
  const subtests = subtestsOf(project, test).filter(({ name }) => wanted.has(name));
  if (subtests.length < wanted.size || !subtests.length)
    refuse(`The code does not show where ${quote(value)} comes from.`);
  const origin = subtests[0].parts.find(
    ({ text, origin }) => text === value && origin && usersOf(subtests, origin).length === subtests.length,
  )?.origin;
  return (
    origin ?? refuse(`${quote(value)} does not come from one string in the code, so it cannot be renamed exactly.`)
  );
}

/** Changes a string in the code, and with it every name that it is part of. */
export function renameString(project: Project, test: TestFile, origin: FileSpan, text: string): Renaming {
  if (origin.path !== test.path) {
    refuse(`That part of the name comes from ${path.relative(project.root, origin.path)}, which other tests share.`);
  }
  const subtests = subtestsOf(project, test);
  const renamed = new Map<string, string>();
  for (const { name, parts } of usersOf(subtests, origin)) {
    const to = parts.map((part) => (isSameOrigin(part.origin, origin) ? text : part.text)).join('');
    assertValid(to);
    if (to !== name) renamed.set(name, to);
  }
  const names = subtests.map(({ name }) => name);
  // The runner compares names without letter case.
  const taken = new Set(names.filter((name) => !renamed.has(name)).map((name) => name.toLowerCase()));
  const clash = [...renamed.values()].find((name) => taken.has(name.toLowerCase()));
  if (clash) refuse(`${test.binary} already has a subtest ${quote(clash)}.`);

  const edits: Edit[] = [{ ...origin, text }, ...renameInComments(test.doc, renamed)];
  verify(project, test, edits, renamed);

  const result: Renaming = { edits, notes: [] };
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

function assertValid(name: string): void {
  if (!isValidName(name)) refuse(`${quote(name)} is no valid name: use letters, digits, "-" and "_".`);
}

/** Reads the edited file, and compares its names with those that were meant. */
function verify(project: Project, test: TestFile, edits: Edit[], renamed: ReadonlyMap<string, string>): void {
  const namesOf = (version: TestFile): { code: string[]; comments: string[] } => ({
    code: subtestsOf(project, version).map(({ name }) => name),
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
