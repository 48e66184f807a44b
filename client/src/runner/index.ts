// What the editor's side uses without the adapter. Runs themselves go through the adapter: see adapter/events.ts.
export { checkTarget, driverToForce, type TargetReport } from './checkTarget';
export type { LaunchArguments, TargetSettings } from './launch/attributes';
export { type LaunchRequest, RunSettings } from './launch/settings';
export { readSettingsFile } from './launch/settingsFile';
export { validateLaunch, validateTarget } from './launch/validate';
export type { BuildProblem } from './observer';
export { recordedRun } from './results/openResults';
export type { OpenedResults, StoredResult } from './results/openResults';
export { isClean } from './result';
export type { ResultWord, SourceLocation, TestResult } from './result';
export { defaultResultsDirs } from './run/resultsFolder';
export { describeTarget, targetOf, whereTestsRun } from './targets';
export { GuestKeeper, type GuestState } from './targets/vm/guestKeeper';
export { serveGuests } from './targets/vm/keeperSocket';
export { guestRequest, takeGuestsFrom } from './targets/vm/vmTarget';
