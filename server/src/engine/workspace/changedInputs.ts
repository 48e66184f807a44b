// What each changed file goes into. One that may go into a test in a way that is not known is named as such.
import path from 'node:path';
import type { Changes } from '../code/affected/comparison';
import type { SourceTree } from '../code/model';
import { listKind } from '../lists/format';
import { type Recipes, recipesOf, type Target } from '../meson/recipes';
import { getOrSet, Numbering, sorted } from '../text/collections';
import { isConfigName, isIgtRoot, isSource } from './layout';
import type { Project } from './project';

export interface ChangedInputs extends Changes {
  /** The C file of each test that is built in another way, or from a changed file that is not C, with that reason. */
  programs: Map<string, string>;
  /** It cannot be told which tests these go into. */
  untold: string[];
}

const isMeson = (file: string): boolean => path.basename(file) === 'meson.build';
const isProse = (file: string): boolean =>
  isConfigName(file) || listKind(file) !== undefined || /(?:\.(?:md|rst|patch|orig|rej)|\/README)$/.test(file);

export function changedInputs(
  project: Project,
  changed: string[],
  trees: { before: SourceTree; now: SourceTree },
): ChangedInputs {
  const { root, files, testPaths } = project;
  const within = (file: string): string => path.relative(root, file);
  const isTestCode = (file: string): boolean =>
    /^(?:tests|lib|include|data)\//.test(within(file)) || testPaths.has(file) || !isIgtRoot(files, root);
  const others = changed.filter((file) => !isSource(file) && !isProse(file) && !within(file).startsWith('.'));
  const included = includedAmong(
    others.filter((file) => !isMeson(file)),
    trees.now,
  );
  const data = others.filter((file) => !isMeson(file) && !included.includes(file));
  const tools = changed.filter((file) => within(file).startsWith('tools/') && !isMeson(file) && !isProse(file));
  const inputs: ChangedInputs = {
    sources: [...changed.filter((file) => isSource(file) && (isTestCode(file) || file.endsWith('.h'))), ...included],
    named: [...data.filter(isTestCode), ...tools].map((file) => path.basename(file, '.c')),
    rebuilt: [],
    programs: new Map(),
    untold: [],
  };
  if (!others.length) return inputs;

  const numbering = new Numbering();
  const [before, now] = [trees.before, trees.now].map((tree) => recipesOf(root, tree.read, numbering));
  const mesonFiles = others.filter(isMeson);
  const feeding = before && now ? addBuildChanges(inputs, { before, now }, data, project) : new Set<string>();
  const isTold = before && now && String(before.unknown) === String(now.unknown) && now.targets.length > 0;
  const mayMatter = (file: string): boolean => isTestCode(file) || /^meson[._]/.test(within(file));
  inputs.untold = sorted(
    [...data.filter((file) => !feeding.has(file)), ...(isTold ? [] : mesonFiles)].filter(mayMatter),
  );
  return inputs;
}

/** The files that an `#include` may name. */
function includedAmong(files: string[], tree: SourceTree): string[] {
  const under = (folder: string): string[] => [...tree.list(folder), ...tree.folders(folder).flatMap(under)];
  const sources = files.length
    ? ['tests', 'lib', 'include'].flatMap((folder) => under(path.join(tree.root, folder)))
    : [];
  const names = new Set(
    sources.flatMap(
      (source) => tree.read(source)?.match(/(?<=#\s*include\s*["<](?:[^">\n]*\/)?)[^">\n/]+(?=[">])/g) ?? [],
    ),
  );
  return files.filter((file) => names.has(path.basename(file)));
}

function usedBy(targets: Target[]): Set<Target> {
  const found = new Set(targets);
  for (const target of found) for (const used of target.uses) found.add(used);
  return found;
}

/** Gives the files among `data` that a test is made from. */
function addBuildChanges(
  inputs: ChangedInputs,
  { before, now }: { before: Recipes; now: Recipes },
  data: string[],
  { root, testPaths }: Project,
): Set<string> {
  const testsOf = ({ targets }: Recipes): Target[] =>
    targets.filter(({ kind, files }) => kind === 'program' && files.some((file) => testPaths.has(file)));
  const oldRecipes = new Set(before.targets.map(({ recipe }) => recipe));
  const feeding = new Set<string>();
  for (const program of testsOf(now)) {
    const used = [...usedBy([program])];
    const fed = data.filter((file) => used.some(({ files }) => files.includes(file)));
    for (const file of fed) feeding.add(file);
    const isRebuilt =
      String(before.flags) !== String(now.flags) ||
      used.some(({ kind, recipe }) => kind !== 'library' && !oldRecipes.has(recipe));
    const reason = fed.length
      ? `it is built from ${path.relative(root, fed[0])}, which changed`
      : 'a meson.build builds it in another way';
    if (fed.length || isRebuilt) for (const file of program.files) inputs.programs.set(file, reason);
  }

  const [oldFlags, flags] = [before, now].map((recipes) => {
    const byFile = new Map<string, number[]>();
    for (const { kind, files, flags: own } of usedBy(testsOf(recipes)))
      for (const file of kind === 'library' ? files : []) getOrSet(byFile, file, () => []).push(own);
    return byFile;
  });
  const isSame = (file: string): boolean => String(oldFlags.get(file)?.sort()) === String(flags.get(file)?.sort());
  inputs.rebuilt = [...new Set([...oldFlags.keys(), ...flags.keys()])].filter(
    (file) => file.endsWith('.c') && !isSame(file),
  );
  return feeding;
}
