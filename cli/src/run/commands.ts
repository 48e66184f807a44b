// `igt-testplan run`, `results` and `shell`. They are a bundle of their own, with the runner.
export { results, type ResultsOptions } from './results';
export { run } from './run';
export type { RunOptions } from './runFlags';
export { shell, type ShellOptions } from './shell';
export type { OpenSource } from './sourceReader';
export { targetNames } from './storedSettings';
