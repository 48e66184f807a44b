// `igt-testplan results`.
import { findBuildDirs } from '../../../common/src/buildDir';
import { AffectedSet } from '../../../client/src/runner/affected';
import { type AnyResults, openAnyResults, runsInside } from '../../../client/src/runner/results/anyResults';
import { readBaseline } from '../../../client/src/runner/results/compare/baseline';
import { RunError } from '../../../client/src/runner/errors';
import { KnownNames } from '../../../client/src/runner/knownNames';
import { binariesIn, type OwnChanges, resultsOfReport } from '../../../client/src/runner/results/mail/wording';
import type { StoredResult } from '../../../client/src/runner/results/openResults';
import { coverageLines, printCovering } from './coverage';
import { junitLines } from './junit';
import { resultsPath } from './lastRun';
import { mailLines } from './mailAsText';
import { type PrintedResult, rateLines, resultLines, summaryLines } from './resultsAsText';
import type { OpenSource } from './sourceReader';
import { treeRoot } from './storedSettings';
import { type Format, printJson, printLines, printWarning } from './terminal';

export interface ResultsOptions {
  baseline?: string;
  since?: string;
  covering?: string;
  format: Format;
}

function resultsIn(opened: AnyResults): StoredResult[] {
  if (opened.kind === 'mail') return opened.reports.flatMap(resultsOfReport);
  return opened.kind === 'run' ? opened.results : opened.expectations.listed;
}

export function withAffected<T extends StoredResult>(results: T[], affected?: AffectedSet): (T & PrintedResult)[] {
  const unreached = affected?.caveat ? undefined : false;
  return affected
    ? results.map((each) => ({ ...each, affected: affected.reasonFor(each.test) !== undefined || unreached }))
    : results;
}

async function ownChanges(openSource: OpenSource, since: string, opened: AnyResults): Promise<OwnChanges> {
  const source = await openSource();
  const affected = new AffectedSet(await source.affected(since));
  if (affected.caveat && opened.kind !== 'mail') printWarning(affected.caveat);
  return {
    affected,
    names: new KnownNames(await source.namesOf(opened.kind === 'mail' ? binariesIn(opened.reports) : [])),
  };
}

export async function results(given: string, options: ResultsOptions, openSource: OpenSource): Promise<number> {
  const [root, path] = [treeRoot(), resultsPath(given)];
  const folder = runsInside(path)[0] ?? path;
  if (options.covering !== undefined) return printCovering(folder, options.covering).then(() => 0);
  const tree = { root, buildDir: findBuildDirs(root)[0] };
  const opened = await openAnyResults(path, tree);
  if (opened.kind === 'run' && opened.warning) printWarning(opened.warning);
  if (opened.kind === 'mail' && options.baseline) {
    throw new RunError('bad-results', `${path} is a CI mail, which has its own earlier results. Leave out --baseline.`);
  }
  const compare =
    options.baseline === undefined ? undefined : await readBaseline(resultsPath(options.baseline), tree, printWarning);
  const own = options.since === undefined ? undefined : await ownChanges(openSource, options.since, opened);
  const affected = own?.affected;
  const all = withAffected(compare ? resultsIn(opened).map(compare) : resultsIn(opened), affected);

  if (options.format === 'json') printJson(all.map((result) => ({ ...result, output: undefined })));
  else if (options.format === 'junit') printLines(junitLines(all));
  else if (opened.kind === 'mail')
    printLines([opened.reports.map((each) => mailLines(each, own).join('\n')).join('\n\n')]);
  else
    printLines([
      ...all.flatMap((result) => resultLines(result)),
      ...(await coverageLines(folder)),
      ...summaryLines(all),
      ...rateLines(all),
    ]);
  return 0;
}
