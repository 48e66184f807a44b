import type { ResultWord, TestResult } from '..';

export type State = 'passed' | 'skipped' | 'failed' | 'errored';

/** `failed` is a test that ran to its end; `errored` is a test that did not. */
export const STATES: Record<ResultWord, State> = {
  pass: 'passed',
  skip: 'skipped',
  notrun: 'skipped',
  fail: 'failed',
  warn: 'failed',
  'dmesg-warn': 'failed',
  'dmesg-fail': 'failed',
  crash: 'errored',
  timeout: 'errored',
  incomplete: 'errored',
  abort: 'errored',
};

/** What libigt prints about an unmet requirement, up to the line of the result. */
export const UNMET_REQUIREMENT = /^Test requirement not met in .*\n(?:(?!Subtest |Dynamic subtest |SKIP \().*\n)*/m;

/** `2 pass, 1 fail`, the commonest first. */
export function countWords(results: Iterable<string>): string {
  const counts = new Map<string, number>();
  for (const result of results) counts.set(result, (counts.get(result) ?? 0) + 1);
  return [...counts]
    .sort(([, a], [, b]) => b - a)
    .map(([result, count]) => `${count} ${result}`)
    .join(', ');
}

/** A message on one short line. */
export function reasonOf({ message }: TestResult): string {
  return message
    .slice(0, 200)
    .trim()
    .replace(/\s*\n\s*/g, '; ');
}

/** All that is known of a failure, led by the runner's word. */
export function explain({ result, message, stack, dmesg }: TestResult, root: string): string {
  const short = (path: string): string => (path.startsWith(`${root}/`) ? path.slice(root.length + 1) : path);
  const frames = stack?.map(
    ({ function: name, location }) => `  ${name}${location ? ` (${short(location.path)}:${location.line})` : ''}`,
  );
  return [
    message.trim() ? `${result}: ${message.trim()}` : result,
    frames?.length && `Stack:\n${frames.join('\n')}`,
    dmesg?.trim() && `dmesg:\n${dmesg.trimEnd()}`,
  ]
    .filter(Boolean)
    .join('\n\n');
}

/** A notification would turn [text](command:...) in a test's output into a link. */
export function withoutLinks(text: string): string {
  return text.replaceAll('](', '] (');
}
