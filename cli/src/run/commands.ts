// `igt-testplan run`, `results` and `shell`. They are a bundle of their own, with the runner.
export { results, type ResultsOptions } from './results';
export { run, type RunOptions } from './run';
export { shell, type ShellOptions } from './shell';
export type { OpenSource } from './sourceReader';
