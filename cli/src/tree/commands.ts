// The commands that read a whole tree. They are a bundle of their own, with the C parser.
export { check, type CheckOptions } from './check';
export { explain } from './explain';
export { list, type ListOptions } from './list';
export { preflight, type PreflightOptions } from './preflight';
export { openSourceReader } from './sourceReader';
export { ruleCodes, testNamesStartingWith } from './completers';
