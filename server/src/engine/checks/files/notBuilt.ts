import path from 'node:path';
import { listKind } from '../../lists/format';
import { additionsFor } from '../../meson/addName';
import type { MesonTree, Use } from '../../meson/model';
import type { Fix } from '../../text/edit';
import { lineAround } from '../../text/lines';
import { quote } from '../../../../../common/src/words';
import type { CodeContext, ListContext, MesonContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const notBuilt = defineRule({
  code: 'not-built',
  severity: 'warning',
  summary: 'No `meson.build` builds this test or installs this list',
  explanation:
    'A test is in no `meson.build`, so it is never compiled or run. Or a CI list is not installed although others ' +
    'in its folder are. It is an error where a `meson.build` names a file that does not exist, or puts a program ' +
    'into `test_list` that nothing builds. Variables, `+=`, loops and both ' +
    "arms of each condition are followed. Where a `meson.build` makes a file's name in a way that cannot be " +
    'followed, nothing is said about that folder.',
  fix: 'add it to the list that has its neighbours, in sorted position.',
  checkCode,
  checkList,
  checkMeson,
});

const MOST_FIXES = 3;

function checkCode(context: CodeContext): RuleReport[] {
  const { source, reading, isIncluded } = context;
  const meson = context.meson();
  const file = source.path;
  if (!reading.hasMain || !meson.compiled.size || meson.compiled.has(file) || meson.otherwiseUsed.has(file)) return [];
  if (!meson.knowsAbout(file) || isIncluded()) return [];
  const unentered = meson.notEntered(file);
  const neighbours = beside(file, meson.compiled).filter(({ origin }) => origin?.looped);
  return [
    {
      span: reading.main ?? lineAround(source.text, 0),
      problem: `No meson.build builds ${path.basename(file)}.`,
      advice: unentered
        ? `Add subdir('${path.basename(path.dirname(unentered))}') to the meson.build of the folder above.`
        : 'Add it to a list of programs.',
      fixes: () => fixesFor(meson, file, neighbours),
    },
  ];
}

function checkList({ source, kind, paths, meson }: ListContext): RuleReport[] {
  const isUsed = (file: string): boolean =>
    meson.installed.has(file) || meson.otherwiseUsed.has(file) || meson.otherwiseUsed.has(path.dirname(file));
  const neighbours = beside(source.path, meson.installed).filter((use) => listKind(use.path));
  if (!kind || paths.some(isUsed) || !neighbours.length || !meson.knowsAbout(source.path)) return [];
  return [
    {
      span: lineAround(source.text, 0),
      problem: `No meson.build installs ${path.basename(source.path)}, unlike the lists beside it.`,
      advice: 'Add it, or a machine that runs an installed IGT will lack it.',
      fixes: () => fixesFor(meson, source.path, neighbours),
    },
  ];
}

function checkMeson({ source, meson, exists }: MesonContext): RuleReport[] {
  const reports = new Map<number, RuleReport>();
  const add = ({ path: file, origin }: Use, problemOf: (origin: string, file: string) => string): void => {
    if (origin?.path !== source.path || reports.has(origin.start) || exists(file)) return;
    reports.set(origin.start, {
      span: { start: origin.start, end: origin.end },
      problem: problemOf(quote(origin.text), file),
      advice: 'Correct or remove it.',
      severity: 'error',
    });
  };
  const shown = (file: string): string => path.relative(path.dirname(source.path), file);
  for (const use of meson.needed) add(use, (name, file) => `${name} stands for ${shown(file)}, which does not exist.`);
  for (const use of meson.unbuiltTests)
    add(use, (name, file) => `${name} is in test_list as ${shown(file)}, which nothing builds, so "meson test" fails.`);
  return [...reports.values()];
}

function beside(file: string, uses: ReadonlyMap<string, Use>): Use[] {
  return [...uses.values()].filter((use) => path.dirname(use.path) === path.dirname(file));
}

function fixesFor(meson: MesonTree, file: string, neighbours: Use[]): Fix[] {
  const fixes = additionsFor(meson, file, neighbours).map(({ name, list, edit }) => ({
    title: `Add ${quote(name)} to ${list.variable ? `${list.variable} in ` : ''}meson.build`,
    edits: [edit],
  }));
  // Later additions to one variable stand under conditions, which a new test need not share.
  return fixes.filter(({ title }, at) => fixes.findIndex((other) => other.title === title) === at).slice(0, MOST_FIXES);
}
