// What a binary does after its last subtest belongs to no subtest, so igt_results passes over it. A closing fixture is
// where drivers are closed and unbound, though, and a run that went wrong there must not be green.
import { isWorse, type ResultWord, type TestResult } from '../result';
import type { Evidence } from './evidence';

const CLEAN_EXITS = [0, 77, 79];
const LEAD = 'The subtest had ended as';

export interface Ending {
  /** Negative after a signal. Undefined if the process was not seen to end. */
  status?: number;
  /** A subtest failed or crashed, which explains any exit status. */
  hadFailure: boolean;
  /** What was printed after the last result. */
  sequel: Evidence;
}

function faultOf({ status, hadFailure, sequel }: Ending): [ResultWord, what: string] | undefined {
  if (status === undefined) return ['incomplete', 'the binary did not come to its end'];
  if (CLEAN_EXITS.includes(status)) return undefined;
  if (status < 0 && (sequel.signal || !hadFailure)) return ['crash', `the binary died of signal ${-status}`];
  return hadFailure ? undefined : ['fail', `the binary failed with status ${status}`];
}

export function lateSentence(own: ResultWord, what: string): string {
  return `${LEAD} "${own}". After it, ${what}.`;
}

export function lateSentenceIn(message: string): string | undefined {
  return message.split('\n').find((line) => line.startsWith(LEAD));
}

/** The result of a job's last subtest, with what went wrong after it. */
export function withEnding(own: TestResult, ending: Ending, dmesg: string): TestResult {
  const [result, what] = faultOf(ending) ?? [];
  if (!result || !isWorse(result, own.result)) return own;
  const { sequel } = ending;
  const { message, ...place } = sequel.signal || sequel.failedAssertion ? sequel.explain(result) : { message: '' };
  const sentences = [message, lateSentence(own.result, `in a fixture or an exit handler, ${what}`), own.message];
  return { ...own, ...place, result, message: sentences.filter(Boolean).join('\n'), ...(dmesg && { dmesg }) };
}
