import { isClean, type ResultWord, type TestResult } from '../result';
import type { Evidence } from './evidence';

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
  const shortName = (test: string): string => test.slice(test.lastIndexOf('@') + 1);
  if (result === 'skip' && children.length) return `Every dynamic subtest skipped.\n${children[0].message}`;
  const blamed = children.filter((child) => !isClean(child.result));
  if (result === 'pass' || !blamed.length) return undefined;
  const names = blamed.slice(0, 20).map((child) => `${shortName(child.test)} (${child.result})`);
  return `Dynamic subtests: ${names.join(', ')}${blamed.length > 20 ? ` and ${blamed.length - 20} more` : ''}`;
}

export function unknownSubtestMessage(test: string): string {
  const [, binary, ...names] = test.split('@');
  const kind = names.length > 1 ? 'dynamic subtest' : 'subtest';
  return `Unknown ${kind}: ${binary} has no "${names.join('@')}". Check its spelling and letter case, and rebuild.`;
}

export function toResult(facts: Facts): TestResult {
  const { test, result, seconds } = facts;
  const explanation = facts.evidence.explain(result);
  if (explanation.error) {
    return { test, result: 'fail', seconds, message: unknownSubtestMessage(test), error: explanation.error };
  }
  const blame = blameChildren(facts);
  const { message, location, stack } = blame ? { message: blame, location: undefined, stack: undefined } : explanation;
  const warnings = result.startsWith('dmesg-') && `The kernel logged:\n${facts.dmesgWarnings.trimEnd()}`;
  return {
    test,
    result,
    seconds,
    message: [message, warnings].filter(Boolean).join('\n'),
    ...(location && { location }),
    ...(stack && { stack }),
    ...(facts.dmesg && !isClean(result) && { dmesg: facts.dmesg }),
  };
}
