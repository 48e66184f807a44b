import { expect } from 'vitest';
import { openResults } from '../../../client/src/runner/results/openResults';

const byTest = (results) => Object.fromEntries(results.map(({ test, result, message }) => [test, { result, message }]));

/** Holds what a run's folder says against what the run reported. A later result of a test replaces an earlier one. */
export async function expectStoredAsLive(adapter, tree) {
  const { results } = await openResults(adapter.summary.resultsFolder, tree);
  expect(byTest(results)).toEqual(byTest(adapter.bodies('igt/result')));
}
