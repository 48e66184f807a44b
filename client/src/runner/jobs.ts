import { fullName } from '../../../common/src/names';
import { RunError } from './errors';

/** One execution of a binary: a line of the runner's joblist.txt. */
export interface Job {
  binary: string;
  /** Each is `subtest` or `subtest@dynamic`. None means the whole binary. */
  subtests: string[];
}

/** What one job got through. */
export interface JobProgress {
  /** The subtests that have a result, be it `incomplete`. */
  subtestsJudged: string[];
  /** The binary came to its own end, so no subtest of it is still due. */
  ranToEnd: boolean;
}

const FOLDER = String.raw`\w[\w.+-]*`;
const WILDMAT = String.raw`[\w*?[\]^-]+`;
// joblist.txt separates subtests with commas, so such a list is spelled out before the run. Dynamic subtests cannot be.
const WILDMATS = `!?${WILDMAT}(?:,!?${WILDMAT})*`;
const TEST_NAME = new RegExp(`^igt@(${FOLDER}(?:/${FOLDER})*)(?:@(${WILDMATS}(?:@${WILDMAT})?))?$`);

export function parseTestName(name: string): Job {
  const match = TEST_NAME.exec(name);
  if (!match) {
    throw new RunError(
      'bad-launch',
      `${JSON.stringify(name)} is not a test name. Write igt@binary, igt@binary@subtest or ` +
        'igt@binary@subtest@dynamic, where a subtest has only letters, digits, "-", "_" and the wildcards * ? [].',
    );
  }
  return { binary: match[1], subtests: match[2] ? [match[2]] : [] };
}

export function testNames({ binary, subtests }: Job): string[] {
  return subtests.length ? subtests.map((subtest) => fullName(binary, subtest)) : [fullName(binary)];
}

export function isPattern(name: string): boolean {
  return /[*?[!,]/.test(name);
}

export function binariesOf(jobs: Job[]): string[] {
  return [...new Set(jobs.map((job) => job.binary))];
}

export function parseJobList(text: string): Job[] {
  return text
    .split('\n')
    .filter(Boolean)
    .map((line) => {
      const [binary, subtests] = line.split(' ');
      return { binary, subtests: subtests ? subtests.split(',') : [] };
    });
}

export function formatJobList(jobs: Job[]): string {
  return jobs.map((job) => `${job.binary} ${job.subtests.join(',')}`.trimEnd() + '\n').join('');
}
