// `igt-testplan run` and `results`. They are a bundle of their own, with the runner.
export { results, type ResultsOptions } from './results';
export { run, type RunOptions } from './run';
export type { OpenSource } from './sourceReader';
