import { isAbsolute } from 'node:path';
import { pathWithin } from '../../../client/src/runner/coverage/kernelTree';
import { countsByTest, hasCoverage, lcovPathIn, readCoverage } from '../../../client/src/runner/coverage/stored';
import { describeCoverage, describeOutdated } from '../../../client/src/runner/coverage/wording';
import { RunError } from '../../../client/src/runner/errors';
import { pathFromHere, printLines, printWarning } from './terminal';

/** None for a run without coverage. */
export async function coverageLines(folder: string): Promise<string[]> {
  if (!hasCoverage(folder)) return [];
  return [
    '',
    ...describeCoverage(await readCoverage(folder), pathFromHere),
    `For genhtml: ${pathFromHere(lcovPathIn(folder))}`,
  ];
}

/** `results --covering`. A line that was not counted is refused, since no name would mean that none ran it. */
export async function printCovering(folder: string, place: string): Promise<void> {
  const [, path, number] = /^(.+):(\d+)$/.exec(place) ?? [];
  if (!path)
    throw new RunError('bad-launch', `--covering ${place}: write FILE:LINE, such as drivers/gpu/drm/drm_auth.c:120.`);
  const coverage = await readCoverage(folder);
  const [file = path, line] = [pathWithin(isAbsolute(path) ? coverage.source : '/kernel', path), Number(number)];
  const lines = coverage.files.get(file);
  if (!lines)
    throw new RunError(
      'bad-results',
      `${file} was not counted. It is not instrumented, or its path does not start at the kernel's top.`,
    );
  if (!lines.has(line)) throw new RunError('bad-results', `${file}:${line} has no code that gcov counts.`);
  if (coverage.outdated.includes(file)) printWarning(describeOutdated({ ...coverage, outdated: [file] })!);
  printLines([...(await countsByTest(folder, file))].flatMap(([test, own]) => (own.has(line) ? test : [])));
}
