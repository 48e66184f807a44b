// Test names as people type them, held against the tree.
import path from 'node:path';
import { binaryOf, fullName, splitName } from '../../../common/src/names';
import { isWildmat, matchesWildmat } from '../../../common/src/wildmat';
import type { Engine } from '../../../server/src/engine/engine';
import { nearest } from '../../../server/src/engine/text/nearest';
import { realDisk } from '../../../server/src/engine/workspace/disk';

const didYouMean = (word: string, candidates: readonly string[], start = ''): string => {
  const near =
    nearest(word, candidates, Math.max(2, word.length >> 2)) ?? candidates.find((each) => each.includes(word));
  return near ? ` Did you mean ${start}${near}?` : '';
};

/** The binaries that a word stands for: a name, with or without its folder or wildcards, or a file or folder of tests. */
export function binariesFor(engine: Engine, word: string): string[] {
  const { binaries } = engine.testIndex;
  if (binaries.includes(word)) return [word];
  if (realDisk.kind(word)) {
    const real = realDisk.realPath(path.resolve(word));
    const files = [...engine.testPaths].filter((file) => `${file}/`.startsWith(path.join(real, '/')));
    const own = new Set(files.map((file) => engine.binaryOf(file)));
    return binaries.filter((binary) => own.has(binary) || real.endsWith(`/tests/${binary}`));
  }
  return binaries.filter((binary) => [binary, path.basename(binary)].some((name) => matchesWildmat(word, name)));
}

export function describeUnknownBinary(engine: Engine, word: string): string {
  return `This tree has no test "${word}".${didYouMean(path.basename(word, '.c'), engine.testIndex.binaries)}`;
}

/** Why no build of the tree has this test. Undefined if one may. */
export function whyAbsent(engine: Engine, test: string): string | undefined {
  const { binary, subtest } = splitName(test);
  const known = engine.testIndex.get(binary);
  if (!known) return describeUnknownBinary(engine, binary);
  if (!subtest || !known.closed) return undefined;
  const names = [...known.subtests, ...known.otherNames.map((name) => splitName(name).subtest ?? '')];
  if (names.some((name) => matchesWildmat(subtest, name))) return undefined;
  if (isWildmat(subtest)) return `No subtest of ${binary} matches "${subtest}".`;
  return `${binary} has no subtest "${subtest}".${didYouMean(subtest, known.subtests, `${fullName(binary)}@`)}`;
}

/** The names that start so, with or without `igt@` as the start has it. */
export function namesStartingWith(engine: Engine, start: string): string[] {
  const isFull = start.startsWith('igt@');
  const full = isFull ? start : `igt@${start}`;
  const wantsSubtest = splitName(full).subtest !== undefined;
  const all = wantsSubtest
    ? (engine.testIndex.get(binaryOf(full))?.names ?? [])
    : engine.testIndex.binaries.map((binary) => fullName(binary));
  const found = all.filter((name) => name.startsWith(full));
  // With two to choose from, a shell adds no blank after the binary.
  if (found.length === 1 && !wantsSubtest) found.push(`${found[0]}@`);
  return isFull ? found : found.map((name) => name.slice('igt@'.length));
}
