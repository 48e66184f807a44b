// The results in a mail of Intel's CI. The text is anybody's, so nothing in it is trusted.
import { changeOf } from '../compare/change';
import { hasFailed, type ResultWord, type TestResult } from '../../result';
import { mailBodies } from './bodies';
import { type FailedStep, failedStepsIn } from './failedStep';
import { type HostLine, type Linked, parseHostLine } from './hostLine';

/** Where CI put a result. Only `regression` and `warning` are unexplained and count against the patch. */
export type MailSection = 'regression' | 'warning' | 'suppressed' | 'known' | 'fix';

export interface MailLink {
  text: string;
  /** Always https. */
  url?: string;
}

export interface MailResult extends TestResult {
  host: string;
  section: MailSection;
  /** The test or the host stands in braces, or under "Suppressed": CI does not count this result. */
  suppressed: boolean;
  /** How many more tests had the same change on this host. The mail does not name them. */
  hidden: number;
  log?: string;
  logBefore?: string;
  bugs: MailLink[];
}

export interface NewTest {
  test: string;
  /** How many hosts had each result. Empty if it ran nowhere. */
  statuses: Partial<Record<string, number>>;
}

export interface CiReport {
  /** Such as `IGT_1 -> IGTPW_2`. Empty for a part of a mail. */
  builds: string;
  series?: string;
  /** `success`, `warning` or `failure`. */
  verdict?: string;
  results: MailResult[];
  newTests: NewTest[];
  /** The names that `== Testlist changes ==` adds. */
  added: string[];
  /** Lines under a test that could not be read as a result. */
  unread: number;
  /** Set if no test ran. */
  failedStep?: FailedStep;
}

type Part = MailSection | 'new tests' | 'testlist' | 'other';

const PARTS = new Map<string, Part>([
  ['possible new issues', 'regression'],
  ['possible regressions', 'regression'],
  ['suppressed', 'suppressed'],
  ['known issues', 'known'],
  ['issues hit', 'known'],
  ['possible fixes', 'fix'],
  ['new tests', 'new tests'],
  ['new igt tests', 'new tests'],
  ['testlist changes', 'testlist'],
  ['build changes', 'other'],
  ['logs', 'other'],
]);

const LONGEST_LINE = 20_000;
const TITLE = /^CI Bug Log - changes from ([\w.-]+)(?: -> ([\w.-]+))?/i;
// Each mail program quotes the HTML part's lists with bullets of its own.
const TEST_LINE = /^(?:(?:[^\w\s{]|o) )?(\{)?(igt@[\w/.+@-]+|[a-z][\w.+-]*@[\w/.+@-]+|boot)\}?(?: \(NEW\))?:$/iu;
const HOST_LINE =
  /^(?:(?:[^\w\s{]|o) )?(\{)?([\w.-]+)\}?: (\(?\[?(?:pass|fail|skip|warn|crash|dmesg|timeout|incomplete|abort|notrun).*)$/iu;
/** What a line has that was meant as a result. */
const CHANGE = /\b(?:PASS|FAIL|SKIP|WARN|CRASH|TIMEOUT|INCOMPLETE|ABORT|NOTRUN)\b.{0,100}->|^[-o] \S+: .{0,200}->/;
const WRAPPED_TITLE = /(CI Bug Log - changes from \S{1,100}(?: -> \S{1,100})?-)\r?\n[> ]{0,40}/g;
const DEFINITION = /^\[([^\]]{1,40})\]:(?: <?([^\s<>]+)>?)?/;

/** Only an address that is plainly https is ever offered as a link. */
function httpsOnly(url: string | undefined): string | undefined {
  return url && /^https:\/\/[\w.-]+(?::\d+)?(?:\/[\w./@%+~#?=&:,-]*)?$/.test(url) ? url : undefined;
}

/** Of several results on one host, a failure counts, then a skip. */
function worst(results: Linked<ResultWord>[]): Linked<ResultWord> {
  return results.find(({ text }) => hasFailed(text)) ?? results.find(({ text }) => text === 'skip') ?? results[0];
}

interface Entry {
  test: string;
  host: string;
  section: MailSection;
  suppressed: boolean;
  text: string;
}

/** Takes the lines of one report, without their quote marks. */
class ReportReader {
  private readonly report: CiReport;
  private readonly entries: Entry[] = [];
  private readonly links = new Map<string, string>();
  private part: Part = 'other';
  private isUnderKnownIssues = false;
  private isAfterGap = false;
  private test?: { name: string; suppressed: boolean };
  /** What a wrapped line would go on with. */
  private open?: Entry | { label: string };

  constructor(builds: string, series?: string) {
    this.report = { builds, series, results: [], newTests: [], added: [], unread: 0 };
  }

  read(line: string): void {
    // After an empty line, only a link goes on with a result. Rewrapping leaves those.
    const open = this.isAfterGap && !line.startsWith('<') ? undefined : this.open;
    this.isAfterGap = !line;
    if (!line) return;
    this.open = undefined;
    if (this.readHeading(line) || this.readDefinition(line) || this.readTest(line) || this.readHost(line)) return;
    if (open && 'label' in open) this.links.set(open.label, line.replace(/^<|>$/g, ''));
    else if (open && open.text.length < 10 * LONGEST_LINE) {
      open.text += ` ${line}`;
      this.open = open;
    } else if (this.part === 'new tests') this.readStatuses(line);
    else if (this.part === 'testlist' && /^\+igt@[\w/@-]+$/.test(line)) this.report.added.push(line.slice(1));
    else if (this.part !== 'other' && CHANGE.test(line)) this.report.unread++;
    else this.report.verdict ??= /^\**(SUCCESS|WARNING|FAILURE)\**$/.exec(line)?.[1].toLowerCase();
  }

  end(): CiReport {
    for (const { text, ...entry } of this.entries) {
      const line = parseHostLine(text);
      if (line) this.report.results.push(this.resultOf(entry, line));
      else this.report.unread++;
    }
    return this.report;
  }

  private readHeading(line: string): boolean {
    if (line.length > 60) return false;
    const heading = line
      .replace(/\(\d+\)|[#=*]/g, '')
      .trim()
      .toLowerCase();
    // "Warnings" stands under both the unknown changes and the known issues.
    const part = heading === 'warnings' ? (this.isUnderKnownIssues ? 'known' : 'warning') : PARTS.get(heading);
    if (!part) return false;
    if (part === 'known' || part === 'fix' || part === 'regression') this.isUnderKnownIssues = part !== 'regression';
    [this.part, this.test] = [part, undefined];
    return true;
  }

  private readDefinition(line: string): boolean {
    const [, given, url] = DEFINITION.exec(line) ?? [];
    const label = given?.toLowerCase();
    if (url) this.links.set(label, url);
    else if (label) this.open = { label };
    return Boolean(label);
  }

  private readTest(line: string): boolean {
    // A mail program may have taken the name for an address.
    const [, brace, name] = TEST_LINE.exec(line.replace(/ ?<mailto:[^<>]*>/, '')) ?? [];
    if (!name) return false;
    this.test = { name, suppressed: Boolean(brace) };
    if (this.part === 'new tests') this.report.newTests.push({ test: name, statuses: {} });
    return true;
  }

  private readHost(line: string): boolean {
    const { part, test } = this;
    const [, brace, host, text] = HOST_LINE.exec(line) ?? [];
    if (!host || part === 'new tests' || part === 'testlist') return false;
    // A result whose test or heading was cut off cannot be placed.
    if (!test || part === 'other') {
      if (text.includes('->')) this.report.unread++;
      return true;
    }
    const suppressed = test.suppressed || Boolean(brace) || part === 'suppressed';
    this.entries.push((this.open = { test: test.name, host, section: part, suppressed, text }));
    return true;
  }

  private readStatuses(line: string): void {
    const newTest = this.report.newTests.at(-1);
    if (!newTest || !/Statuses ?:/i.test(line)) return;
    const counts = [...line.matchAll(/\b(\d{1,6}) ([a-z-]{1,20})\(s\)/g)];
    newTest.statuses = Object.fromEntries(counts.map(([, count, word]) => [word, Number(count)]));
  }

  private resultOf({ test, ...where }: Omit<Entry, 'text'>, line: HostLine): MailResult {
    const urlOf = ({ url, label = '' }: Linked): string | undefined => httpsOnly(url ?? this.links.get(label));
    const [before, after] = [worst(line.before), worst(line.after)];
    const bugs = new Map(line.bugs.map((bug) => [bug.text, { text: bug.text, url: urlOf(bug) }]));
    return {
      test,
      result: after.text,
      seconds: 0,
      message: '',
      before: before.text,
      change: changeOf(before.text, after.text),
      ...where,
      hidden: line.hidden,
      log: urlOf(after),
      logBefore: urlOf(before),
      bugs: [...bugs.values()],
    };
  }
}

/** A person's own lines between the quoted ones are left out: a report is read at the depth at which it is quoted. */
function reportsIn(body: string): CiReport[] {
  const reports: CiReport[] = [];
  let reader = new ReportReader('');
  let depth: number | undefined;
  let series: string | undefined;
  for (const raw of body.replace(WRAPPED_TITLE, '$1').split(/\r?\n/)) {
    const whole = raw.slice(0, LONGEST_LINE);
    const marks = /^[\s>]*/.exec(whole)![0];
    const line = whole
      .slice(marks.length)
      .replace(/[\s\p{Cc}\p{Cf}]+/gu, ' ')
      .trimEnd();
    const own = marks.split('>').length;
    const title = TITLE.exec(line);
    if (title) {
      reports.push(reader.end());
      [reader, depth] = [new ReportReader(title.slice(1).filter(Boolean).join(' -> '), series), own];
    } else if (/^\*?Series:/.test(line)) series = line.replace(/^\S+:\*? ?/, '').slice(0, 200) || undefined;
    else if (own === (depth ?? own)) reader.read(line);
  }
  const failures = failedStepsIn(body).map((each) => ({ ...new ReportReader('').end(), verdict: 'failure', ...each }));
  return [...reports, reader.end(), ...failures].filter(
    ({ builds, results, newTests, failedStep }) => builds || results.length || newTests.length || failedStep,
  );
}

const sizeOf = ({ results, failedStep }: CiReport): number => (failedStep?.errors ?? results).length;

/** None if the text is no such mail. A report that a thread quotes again is given once, in its fullest form. */
export async function readCiMail(bytes: Buffer): Promise<CiReport[]> {
  const byBuilds = new Map<string, CiReport>();
  for (const report of (await mailBodies(bytes)).flatMap(reportsIn)) {
    const key = report.failedStep ? `${report.series} ${report.failedStep.step}` : report.builds;
    const known = byBuilds.get(key);
    if (!known || sizeOf(report) > sizeOf(known)) byBuilds.set(key, report);
  }
  return [...byBuilds.values()];
}
