import { byCodePoint } from '../text/collections';
import { corkLeftPlugged } from './code/corkLeftPlugged';
import { duplicateName } from './code/duplicateName';
import { emptyBlock } from './code/emptyBlock';
import { emptySysfsWrite } from './code/emptySysfsWrite';
import { lostDescribe } from './code/lostDescribe';
import { misplacedCall } from './code/misplacedCall';
import { missingDescribe } from './code/missingDescribe';
import { missingNewline } from './code/missingNewline';
import { needsOtherSubtest } from './code/needsOtherSubtest';
import { noSubtests } from './code/noSubtests';
import { oldSpelling } from './code/oldSpelling';
import { plainAssert } from './code/plainAssert';
import { staleSubtest } from './code/staleSubtest';
import { undocumentedSubtest } from './code/undocumentedSubtest';
import { unpairedClose } from './code/unpairedClose';
import { uselessCheck } from './code/uselessCheck';
import { badCommentEnd } from './comments/badCommentEnd';
import { badName } from './comments/badName';
import { badWildcard } from './comments/badWildcard';
import { buildFailure } from './comments/buildFailure';
import { duplicateField } from './comments/duplicateField';
import { duplicateSubtest } from './comments/duplicateSubtest';
import { duplicateTest } from './comments/duplicateTest';
import { ignoredTag } from './comments/ignoredTag';
import { leftoverWildcard } from './comments/leftoverWildcard';
import { missingArg } from './comments/missingArg';
import { missingDescription } from './comments/missingDescription';
import { missingField } from './comments/missingField';
import { missingTest } from './comments/missingTest';
import { nameStyle } from './comments/nameStyle';
import { orphanField } from './comments/orphanField';
import { placeholder } from './comments/placeholder';
import { strayLine } from './comments/strayLine';
import { twoParents } from './comments/twoParents';
import { unfinishedText } from './comments/unfinishedText';
import { unknownField } from './comments/unknownField';
import { unusedArg } from './comments/unusedArg';
import { valueSpelling } from './comments/valueSpelling';
import { checkpatch } from './commits/checkpatch';
import { commitMessage } from './commits/commitMessage';
import { compile } from './commits/compile';
import { badConfig } from './configs/badConfig';
import { unmatchedGlob } from './configs/unmatchedGlob';
import { badMeson } from './files/badMeson';
import { encoding } from './files/encoding';
import { limit } from './files/limit';
import { mergeConflict } from './files/mergeConflict';
import { notBuilt } from './files/notBuilt';
import { notListed } from './files/notListed';
import { unreadableFile } from './files/unreadableFile';
import { unsorted } from './files/unsorted';
import { type RuleReport, SEVERITIES } from './finding';
import { badPattern } from './lists/badPattern';
import { deadPattern } from './lists/deadPattern';
import { duplicateEntry } from './lists/duplicateEntry';
import { emptyBlocklist } from './lists/emptyBlocklist';
import { patternDiffers } from './lists/patternDiffers';
import { unknownTest } from './lists/unknownTest';
import type { Checks, Rule, Subjects } from './rule';

/** Every rule, in the manual's order. No finding depends on that order. */
export const RULES = [
  missingDescription,
  missingField,
  unfinishedText,
  unknownField,
  duplicateField,
  strayLine,
  orphanField,
  ignoredTag,
  badCommentEnd,
  missingTest,
  duplicateTest,
  duplicateSubtest,
  badWildcard,
  missingArg,
  unusedArg,
  leftoverWildcard,
  placeholder,
  badName,
  nameStyle,
  valueSpelling,
  twoParents,
  undocumentedSubtest,
  staleSubtest,
  buildFailure,
  oldSpelling,
  noSubtests,
  duplicateName,
  misplacedCall,
  emptyBlock,
  needsOtherSubtest,
  uselessCheck,
  lostDescribe,
  missingDescribe,
  corkLeftPlugged,
  emptySysfsWrite,
  unpairedClose,
  missingNewline,
  plainAssert,
  unknownTest,
  duplicateEntry,
  deadPattern,
  badPattern,
  emptyBlocklist,
  patternDiffers,
  notBuilt,
  notListed,
  badMeson,
  unsorted,
  badConfig,
  unmatchedGlob,
  mergeConflict,
  limit,
  encoding,
  unreadableFile,
  compile,
  commitMessage,
  checkpatch,
] as const;

export type Code = (typeof RULES)[number]['code'];

export const RULE_OF = Object.fromEntries(RULES.map((rule) => [rule.code, rule])) as Record<Code, Rule<Code>>;

/** The codes that can have a `safe` fix. Fix all works out no others, since some take the whole file into account. */
export const SAFELY_FIXABLE: ReadonlySet<Code> = new Set(
  RULES.filter(({ safeFix }) => safeFix).map(({ code }) => code),
);

/** Runs one kind of check of every rule that has it. The findings are in the order of the file. */
export function runRules<Name extends keyof Subjects>(
  name: Name,
  subject: Subjects[Name],
  unwanted: readonly Code[] = [],
): Finding[] {
  const findings = RULES.flatMap((rule) => {
    if (unwanted.includes(rule.code)) return [];
    const checks: Checks = rule;
    return checks[name]?.(subject).map((report) => ({ ...report, code: rule.code })) ?? [];
  });
  return findings.sort(byPlace);
}

/** Of the findings at one place, the gravest comes first, and then the code decides. */
function byPlace(a: Finding, b: Finding): number {
  const rank = ({ code }: Finding): number => SEVERITIES.indexOf(RULE_OF[code].severity);
  return a.span.start - b.span.start || rank(a) - rank(b) || byCodePoint(a.code, b.code);
}

export interface Finding extends RuleReport {
  code: Code;
}

export function messageOfFinding({ problem, advice }: Finding): string {
  return advice ? `${problem} ${advice}` : problem;
}
