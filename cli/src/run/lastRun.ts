// `last`, and the run that `--failed` and `--resume` go back to.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { findBuildDirs } from '../../../common/src/buildDir';
import { RunError } from '../../../client/src/runner/errors';
import { textIn } from '../../../client/src/runner/read/jobExtras';
import { type EarlierRun, findEarlierRuns } from '../../../client/src/runner/results/earlierRuns';
import { readRecord } from '../../../client/src/runner/run/record';
import { defaultResultsDirs, stateFolder } from '../../../client/src/runner/run/resultsFolder';
import { storedSettings, treeRoot } from './storedSettings';

const MOST_LOOKED_AT = 200;

const noteOf = (root: string): string => join('last', createHash('sha256').update(root).digest('hex').slice(0, 16));

/** A flag can put results where nothing else would look for them. */
export function rememberRun(resultsFolder: string): void {
  try {
    mkdirSync(join(stateFolder(), 'last'), { recursive: true });
    writeFileSync(join(stateFolder(), noteOf(treeRoot())), dirname(resultsFolder));
  } catch {
    // With a read-only home, `last` still finds the runs in the usual places.
  }
}

/** The newest run of this tree that meets the condition. `what` names it for the message that there is none. */
export function lastRun(what = 'earlier run', isWanted: (run: EarlierRun) => boolean = () => true): string {
  const root = treeRoot();
  const { buildDir, resultsDir } = storedSettings(root).common;
  const builds = [...(buildDir ? [resolve(root, buildDir)] : []), ...findBuildDirs(root)];
  const places = [
    ...[undefined, ...builds].flatMap((build) => defaultResultsDirs(build)),
    resultsDir && resolve(root, resultsDir),
    textIn(stateFolder(), noteOf(root)),
  ];
  const runs = findEarlierRuns([...new Set(places.flatMap((place) => place || []))], MOST_LOOKED_AT);
  // Some of these places hold the runs of other trees too.
  const isOfThisTree = ({ folder }: EarlierRun): boolean => {
    const { root: own = root, cwd } = readRecord(folder)?.setup ?? {};
    return own === root || cwd === root;
  };
  const found = runs.find((run) => isWanted(run) && isOfThisTree(run));
  if (found) return found.folder;
  throw new RunError('bad-results', `${root} has no ${what}.`);
}

/** A path of results, or `last`. */
export function resultsPath(given: string): string {
  return given === 'last' && !existsSync(given) ? lastRun() : given;
}
