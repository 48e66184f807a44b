// From what was typed after `run` to test names, with a misspelt one caught before anything is built or booted.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { fullName, splitName } from '../../../common/src/names';
import { isWildmat } from '../../../common/src/wildmat';
import { TreeSources } from '../../../client/src/runner/build/sources';
import { RunError } from '../../../client/src/runner/errors';
import type { LaunchArguments } from '../../../client/src/runner/launch/attributes';
import { readTestlist } from '../../../client/src/runner/launch/selection';
import { locateTree } from '../../../client/src/runner/prepare';
import { textIn } from '../../../client/src/runner/read/jobExtras';
import { targetOf } from '../../../client/src/runner/targets';
import type { OpenSource } from './sourceReader';
import { printWarning } from './terminal';

export const STANDARD_INPUT = '-';

/** None if the input is empty. */
export async function testsOnStandardInput(): Promise<string[]> {
  const bytes = await buffer(process.stdin);
  return bytes.length ? readTestlist('standard input', bytes) : [];
}

/** Reading the tree takes a third of a second, which a name that is plainly right need not cost. */
function isPlainlyThere(test: string, sources: TreeSources, buildDir = ''): boolean {
  const { binary, subtest } = splitName(test);
  if (!existsSync(join(buildDir, 'tests', binary))) return false;
  if (!subtest || sources.textOf(binary).includes(`"${subtest}"`)) return true;
  return textIn(join(buildDir, 'tests'), `${binary}.testlist`).split('\n').includes(subtest);
}

/**
 * A name that the tree lacks is refused, unless the binaries may come from another source. With `mustExist` it is
 * refused then too, since nothing later would notice it.
 */
export async function testsFor(
  words: string[],
  launch: LaunchArguments,
  openSource: OpenSource,
  mustExist: boolean,
): Promise<string[]> {
  const target = targetOf(launch.target);
  const { root, localBuildDir, builtFrom } = locateTree(launch, target);
  const sources = new TreeSources(root);
  const runsThisSource = launch.build !== false && !builtFrom && (target.sharesFiles || target.settings.copy);
  const tests: string[] = [];
  for (const word of words) {
    const typed = word.startsWith('igt@') ? word : `igt@${word}`;
    const { binary, subtest, dynamic } = splitName(typed);
    const isPlain = !mustExist && !/^[./]/.test(binary) && isPlainlyThere(typed, sources, localBuildDir);
    const source = isPlain ? undefined : await openSource().catch(() => undefined);
    const binaries = source?.binariesFor(binary) ?? [];
    const meant = binaries.length ? binaries.map((each) => fullName(each, subtest, dynamic)) : [typed];
    const there = meant.filter((test) => !source?.whyAbsent(test));
    const complaint = there.length
      ? undefined
      : meant.length > 1
        ? `No subtest matches ${word}.`
        : source?.whyAbsent(meant[0]);
    // A build can have programs without a source of their name, such as scripts.
    const isBuilt = existsSync(join(localBuildDir ?? '', 'tests', binary));
    const isCertain = isWildmat(binary) || (runsThisSource && (binaries.length > 0 || !isBuilt));
    if (complaint && (mustExist || isCertain)) throw new RunError('bad-launch', `Nothing was run. ${complaint}`);
    if (complaint && (binaries.length || !isBuilt)) printWarning(complaint);
    tests.push(...(there.length ? there : meant));
  }
  return tests;
}
