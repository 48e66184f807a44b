// What the editor's side uses without the adapter. Runs themselves go through the adapter: see debug/events.ts.
export { checkTarget, type TargetReport } from './checkTarget';
export { runsAsRootHere, soundsDisruptive } from './disruptive';
export { RunError, type RunErrorCode } from './errors';
export type { BuildProblem } from './observer';
export { findResumableRuns, openResults, recordedRun } from './openResults';
export type { OpenedResults, ResumableRun, StoredResult } from './openResults';
export { isClean, RESULT_WORDS } from './result';
export type { ResultWord, SourceLocation, StackEntry, TestResult } from './result';
export { defaultResultsDirs } from './run/resultsFolder';
export { describeTarget, type Target } from './target';
export { validateTarget } from './validate';
