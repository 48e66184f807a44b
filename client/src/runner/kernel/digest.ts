// A kernel's report has a hundred lines, of which a dozen say what went wrong. This keeps those.
import { isFrame, REPORT, relevantCalls, withoutStamp } from './trace';

const MOST_CAUSE_LINES = 7;
const MOST_CALLS = 8;
const MOST_EARLIER_CALLS = 2;

/** Registers, the machine's description, and rules. */
const NOISE =
  /^\s*$|^(?:-{5}|={5}|---\[ end|(?:R[A-Z\d]{2}|[FC]S|[CD]R\d|PKRU|Code|CPU|Tainted|Hardware name|Modules linked in|Kernel Offset):|PGD |irq event stamp|(?:hard|soft)irqs last|INFO: lockdep is turned off|\d+\.\d+\S* #\d+|#PF: error_code)|^ +(?:<\/?[A-Z#]+>|\? )/;
/** Where the memory or the lock was used before. lockdep's #0 repeats the report's own calls. */
const EARLIER = /^\s*(?:(?:Allocated|Freed) by task \d+:|-> #[1-9])/;
const END_OF_CAUSE = /^\s*(?:which lock already depends|other info that might help|stack backtrace:)/;
/** Unlike "Oops" or "Kernel panic", these never continue a report. */
const OPENS_REPORT = /^(?:WARNING|BUG|UBSAN): /;
const KASAN_RULE = /^={60}/;

/** The index after the report that starts at `start`. Undefined if it has no calls, and so is a line like any other. */
function endOfReport(lines: string[], start: number): number | undefined {
  const calls = lines.indexOf('Call Trace:', start);
  if (calls < 0 || lines.slice(start + 1, calls).some((line) => OPENS_REPORT.test(line))) return undefined;
  const rule = lines[start].includes('KASAN') ? lines.findIndex((line, at) => at > calls && KASAN_RULE.test(line)) : -1;
  if (rule >= 0) return rule + 1;
  const end = lines.findIndex((line, at) => at > calls && !isFrame(line) && !NOISE.test(line));
  return end < 0 ? lines.length : end;
}

function digestOf(report: string[]): string[] {
  const calls = report.indexOf('Call Trace:');
  const opening = report.slice(0, calls);
  const causeEnd = opening.findIndex((line) => END_OF_CAUSE.test(line));
  const cause = opening.slice(0, causeEnd < 0 ? calls : causeEnd).filter((line) => !NOISE.test(line) && !isFrame(line));
  const earlier = report.flatMap((line, at) =>
    EARLIER.test(line) ? [line.trim(), ...relevantCalls(report.slice(at + 1)).slice(0, MOST_EARLIER_CALLS)] : [],
  );
  const own = relevantCalls([...opening.filter((line) => line.startsWith('RIP: 0010')), ...report.slice(calls + 1)]);
  return [
    ...cause.slice(0, MOST_CAUSE_LINES).map((line) => line.trim()),
    'Call Trace:',
    ...own.slice(0, MOST_CALLS),
    ...earlier,
  ];
}

/** Each report of a log once, as its cause and its first relevant calls. The other lines follow as they are. */
export function digest(log: string): string {
  const stamped = log.trimEnd().split('\n');
  const lines = stamped.map(withoutStamp);
  const reports = new Map<string, { lines: string[]; times: number }>();
  const others: number[] = [];
  for (let at = 0; at < lines.length;) {
    const end = REPORT.test(lines[at]) ? endOfReport(lines, at) : undefined;
    if (end === undefined) {
      others.push(at++);
      continue;
    }
    // WARN() prints its own words first.
    const hasLeadIn = others.at(-1) === at - 1 && /^WARNING: (CPU|.*:\d+ at )/.test(lines[at]);
    const own = digestOf(lines.slice(hasLeadIn ? others.pop() : at, end));
    const key = own.filter(isFrame).join() + lines[at].replace(/[\da-f]/g, '');
    reports.set(key, { lines: reports.get(key)?.lines ?? own, times: (reports.get(key)?.times ?? 0) + 1 });
    at = end;
  }
  if (!reports.size) return stamped.join('\n');
  const digests = [...reports.values()].flatMap((each) =>
    each.times > 1 ? [...each.lines, `That was reported ${each.times} times.`] : each.lines,
  );
  return [...digests, ...others.filter((at) => !NOISE.test(lines[at])).map((at) => stamped[at])].join('\n');
}

/** Follows words such as "The kernel logged:". A report's cause goes on their line, where an editor shows it. */
export function afterColon(log: string): string {
  const text = digest(log);
  return `${text === log.trimEnd() ? '\n' : ' '}${text}`;
}
