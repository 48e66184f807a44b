// The expectations of the kernel's DRM CI: `*-fails.txt` has `name,Fail` lines, and `*-flakes.txt` has names.
import { existsSync } from 'node:fs';
import { RunError } from '../../errors';
import { isResultWord, type ResultWord, type TestResult } from '../../result';
import { listLines, type NumberedLine, readUserFile } from '../../userFile';

export interface Expectations {
  /** The lines of the file that was asked for. A line of a flakes file has the result `notrun`. */
  listed: TestResult[];
  /** By full name in lower case. */
  fails: Map<string, ResultWord>;
  flakes: Set<string>;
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
  const word = cell.toLowerCase();
  return isResultWord(word) ? word : OTHER_WORDS.get(word);
}

export function looksLikeExpectations(path: string, bytes: Buffer): boolean {
  if (KIND.test(path)) return true;
  return listLines(bytes.subarray(0, 65536))
    .slice(0, 5)
    .map(cellsOf)
    .some(([name, word]) => NAME.test(name) && wordOf(word));
}

function readLines(path: string, bytes: Buffer, areFlakes: boolean): TestResult[] {
  return listLines(bytes).flatMap((line): TestResult | [] => {
    const cells = cellsOf(line);
    if (!cells.some(Boolean)) return [];
    const name = NAME.exec(cells[0])?.[1];
    const result = areFlakes ? 'notrun' : wordOf(cells[1]);
    if (name && result) {
      return { test: `igt@${name}`, result, seconds: 0, message: '', ...(areFlakes && { flaky: true }) };
    }
    const form = areFlakes
      ? "a test's name, such as kms_flip@dpms-off"
      : 'a name and a result, such as kms_flip@dpms-off,Fail';
    throw new RunError(
      'bad-results',
      `${path}:${line.number}: ${JSON.stringify(line.text.slice(0, 100))} is not ${form}.`,
    );
  });
}

/** Reads either file, and the other if it lies beside it. */
export function readExpectations(path: string, bytes: Buffer): Expectations {
  const kind = KIND.exec(path)?.[1].toLowerCase();
  if (kind === 'skips') {
    const advice = 'Give it as a blocklist, and the *-fails.txt beside it as the baseline.';
    throw new RunError('bad-results', `${path} holds the patterns that DRM CI skips, and no results. ${advice}`);
  }
  const areFlakes = kind === 'flakes';
  const listed = readLines(path, bytes, areFlakes);
  const partner = kind && path.replace(KIND, areFlakes ? 'fails$2' : 'flakes$2');
  const others =
    partner && existsSync(partner)
      ? readLines(partner, readUserFile(partner, 'the file', 'bad-results'), !areFlakes)
      : [];
  const [fails, flakes] = areFlakes ? [others, listed] : [listed, others];
  return {
    listed,
    fails: new Map(fails.map(({ test, result }) => [test.toLowerCase(), result])),
    flakes: new Set(flakes.map(({ test }) => test.toLowerCase())),
  };
}
