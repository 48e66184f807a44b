/** The body of the adapter's `igt/result` event. Lines start at 1. */
export interface TestResult {
  test: string;
  result: string;
  message?: string;
  location?: { path: string; line: number };
}

export function isFailure(result: string): boolean {
  return !['pass', 'skip', 'notrun'].includes(result);
}

/** One line for a notification. */
export function summarize(run: TestResult[]): string {
  if (run.length === 1) {
    const [{ test, result, message }] = run;
    const reason = message?.trim().replace(/\s*\n\s*/g, '; ');
    // A notification would turn [text](command:...) in a test's output into a link.
    return `${test}: ${result}${reason ? `. ${reason}` : ''}`.replaceAll('](', '] (');
  }
  const counts = new Map<string, number>();
  for (const { result } of run) counts.set(result, (counts.get(result) ?? 0) + 1);
  return `${run.length} results: ${[...counts].map(([result, count]) => `${count} ${result}`).join(', ')}`;
}
