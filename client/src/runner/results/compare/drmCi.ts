// The expectations of the kernel's DRM CI: `*-fails.txt` has `name,Fail` lines, and `*-flakes.txt` has patterns.
import { existsSync } from 'node:fs';
import { Pattern } from '../../../../../common/src/patterns/pattern';
import { RunError } from '../../errors';
import { isResultWord, type ResultWord, type TestResult } from '../../result';
import { listLines, type NumberedLine, readUserFile } from '../../userFile';

export interface Expectations {
  /** The lines of the file that was asked for. A line of a flakes file has the result `notrun`. */
  listed: TestResult[];
  /** By full name in lower case. */
  fails: Map<string, ResultWord>;
  isFlaky: (test: string) => boolean;
}

/** DRM CI's words that igt_runner does not have. */
const OTHER_WORDS = new Map<string, ResultWord>([
  ['expectedfail', 'fail'],
  ['knownflake', 'fail'],
  ['flake', 'fail'],
  ['unexpectedpass', 'pass'],
  ['missing', 'incomplete'],
  ['dmesgwarn', 'dmesg-warn'],
  ['dmesgfail', 'dmesg-fail'],
]);

const NAME = /^(?:igt@)?([\w/.+-]+(?:@[\w.+-]+){0,2})$/;
const KIND = /(fails|flakes|skips)(\.txt)$/i;

/** A spreadsheet may have saved the file, with its own separator and quotes. */
const cellsOf = ({ text }: NumberedLine): string[] =>
  text.split(/[,;\t]/).map((cell) => cell.trim().replace(/^"(.*)"$/, '$1'));

function wordOf(cell = ''): ResultWord | undefined {
  // Authors paste the line that a run printed, whose brackets hold what the test really did.
  const word = cell.toLowerCase().replace(/^unexpectedimprovement\((\w+)\)$/, '$1');
  return isResultWord(word) ? word : OTHER_WORDS.get(word);
}

export function looksLikeExpectations(path: string, bytes: Buffer): boolean {
  if (KIND.test(path)) return true;
  return listLines(bytes.subarray(0, 65536))
    .slice(0, 5)
    .map(cellsOf)
    .some(([name, word]) => NAME.test(name) && wordOf(word));
}

const refusal = (path: string, { number, text }: NumberedLine, form: string): RunError =>
  new RunError('bad-results', `${path}:${number}: ${JSON.stringify(text.slice(0, 100))} is not ${form}.`);

const linesOf = (bytes: Buffer): NumberedLine[] => listLines(bytes).filter((line) => cellsOf(line).some(Boolean));

function readFails(path: string, bytes: Buffer): TestResult[] {
  return linesOf(bytes).map((line) => {
    const cells = cellsOf(line);
    const [name, result] = [NAME.exec(cells[0])?.[1], wordOf(cells[1])];
    if (!name || !result) throw refusal(path, line, 'a name and a result, such as kms_flip@dpms-off,Fail');
    return { test: `igt@${name}`, result, seconds: 0, message: '' };
  });
}

/** As for deqp-runner, each is a regular expression that may match anywhere in a name. */
function readFlakes(path: string, bytes: Buffer): Pattern[] {
  return linesOf(bytes).map((line) => {
    const text = NAME.exec(cellsOf(line)[0])?.[1] ?? line.text.replace(/^igt@/, '');
    const pattern = new Pattern(text, { ignoreCase: true });
    if (pattern.fault) throw refusal(path, line, "a test's name or a regular expression, such as kms_flip@dpms-.*");
    return pattern;
  });
}

/** Reads either file, and the other if it lies beside it. */
export function readExpectations(path: string, bytes: Buffer): Expectations {
  const kind = KIND.exec(path)?.[1].toLowerCase();
  if (kind === 'skips') {
    const advice = 'Give it as a blocklist, and the *-fails.txt beside it as the baseline.';
    throw new RunError('bad-results', `${path} holds the patterns that DRM CI skips, and no results. ${advice}`);
  }
  const read = <T>(wanted: string, parse: (path: string, bytes: Buffer) => T[]): T[] => {
    if (wanted === (kind ?? 'fails')) return parse(path, bytes);
    const partner = kind && path.replace(KIND, `${wanted}$2`);
    return partner && existsSync(partner) ? parse(partner, readUserFile(partner, 'the file', 'bad-results')) : [];
  };
  const [fails, flakes] = [read('fails', readFails), read('flakes', readFlakes)];
  const asResult = ({ text }: Pattern): TestResult => ({
    test: `igt@${text}`,
    result: 'notrun',
    seconds: 0,
    message: '',
    flaky: true,
  });
  return {
    listed: kind === 'flakes' ? flakes.map(asResult) : fails,
    fails: new Map(fails.map(({ test, result }) => [test.toLowerCase(), result])),
    isFlaky: (test) => flakes.some((pattern) => pattern.matches(test.slice('igt@'.length))),
  };
}
