import { lastPart, splitName } from '../../../../common/src/names';
import { listSome } from '../../../../common/src/words';
import { afterColon } from '../kernel/digest';
import { outOfMemoryIn } from '../kernel/outOfMemory';
import { isFrame, kunitFailureIn } from '../kernel/trace';
import { isClean, type ResultWord, type TestResult } from '../result';
import { clip } from './clippedText';
import type { Evidence, Explanation } from './evidence';

const MOST_WARNING_CHARACTERS = 4000;

export interface Facts {
  test: string;
  result: ResultWord;
  seconds: number;
  evidence: Evidence;
  dmesg: string;
  dmesgWarnings: string;
  /** The results of its dynamic subtests. */
  children?: Pick<TestResult, 'test' | 'result' | 'message'>[];
}

/** Why a subtest ended as it did, when the reason lies in its dynamic subtests. */
function blameChildren({ result, children = [] }: Facts): string | undefined {
  if (result === 'skip' && children.length) return `${children[0].message}\nEvery dynamic subtest skipped.`.trim();
  const blamed = children.filter((child) => !isClean(child.result));
  if (result === 'pass' || result === 'abort' || !blamed.length) return undefined;
  const names = blamed.map((child) => `${lastPart(child.test)} (${child.result})`);
  return `Dynamic subtests: ${listSome(names, 20)}`;
}

/** Nothing if it is a trace that the dynamic subtests show already. */
function describeWarnings({ dmesgWarnings, children = [] }: Facts): string | undefined {
  const text = afterColon(dmesgWarnings);
  const frames = text.split('\n').filter(isFrame);
  const isShown = frames.length && frames.every((frame) => children.some(({ message }) => message.includes(frame)));
  return isShown ? undefined : `The kernel logged:${clip(text, MOST_WARNING_CHARACTERS)}`;
}

export function unknownSubtest(test: string): TestResult {
  const { binary, subtest } = splitName(test);
  const message = `Unknown subtest: ${binary} has no "${subtest}". Check its spelling and letter case, and rebuild.`;
  return { test, result: 'fail', seconds: 0, message, error: 'unknown-subtest' };
}

/** The result of a dynamic subtest that was asked for and never began, from that of its subtest. */
export function absentDynamic(test: string, subtest: TestResult): TestResult {
  const ranWithoutIt =
    ['pass', 'warn', 'dmesg-warn'].includes(subtest.result) || subtest.message.startsWith('No dynamic tests executed');
  if (!ranWithoutIt) return { ...subtest, test, partial: undefined };
  const message =
    `The target has no dynamic subtest "${lastPart(test)}" in ${lastPart(subtest.test)}. ` +
    'Their names depend on the hardware, such as its pipes, outputs and engines. Run the subtest to see which it has.';
  return { test, result: 'skip', seconds: 0, message };
}

export function toResult(facts: Facts): TestResult {
  const { test, result, seconds } = facts;
  const explanation = facts.evidence.explain(result);
  if (explanation.error) return { ...unknownSubtest(test), seconds };
  const blame = blameChildren(facts);
  const { message, expected, actual, location, stack }: Explanation = blame ? { message: blame } : explanation;
  const warnings = result.startsWith('dmesg-') && describeWarnings(facts);
  const kunitFailure = !blame && /fail$/.test(result) && kunitFailureIn(facts.dmesg);
  const kill = !blame && !isClean(result) && outOfMemoryIn(facts.dmesg);
  const shortage = kill && `The kernel ran out of memory, and ${kill}.`;
  return {
    test,
    result,
    seconds,
    message: [shortage, kunitFailure, message, warnings].filter(Boolean).join('\n'),
    ...(expected !== undefined && { expected, actual }),
    ...(location && { location }),
    ...(stack && { stack }),
    ...(facts.dmesg && !isClean(result) && { dmesg: facts.dmesg }),
  };
}
