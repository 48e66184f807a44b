/**
 * `[seconds] (program:pid) [thread:n] domain-LEVEL: `, which libigt puts before all but informational text. The time is
 * there since May 2026.
 */
export const LOG_PREFIX = /^(?:\[\d+\.\d+\] )?\(\S{1,256}:\d+\) .{0,80}?\b(DEBUG|INFO|WARNING|CRITICAL): /;

export function withoutLogPrefix(line: string): string {
  return line[0] === '(' || line[0] === '[' ? line.replace(LOG_PREFIX, '') : line;
}
