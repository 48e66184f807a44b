// Turns a target's counters into counts of lines, with gcov. What a target sends is not trusted.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  closeSync,
  existsSync,
  mkdtempSync,
  openSync,
  readSync,
  rmSync,
  symlinkSync,
  writeFileSync,
  statSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { isAbsolute, join, relative, resolve } from 'node:path';
import { promisify } from 'node:util';
import { gunzipSync } from 'node:zlib';
import { messageOf } from '../errors';
import { type Counts, mapCounts } from './counts';
import { type KernelTree, pathWithin, refusal } from './kernelTree';

/** Of one subtest's counters, packed and unpacked. A whole kernel has about a tenth. */
export const MOST_COUNTER_BYTES = 256 * 1024 * 1024;
/** So many objects go to one gcov, which bounds its output. */
const BATCH = 40;

interface GcovReport {
  data_file: string;
  current_working_directory: string;
  files: { file: string; lines: { line_number: number; count: number; branches: { count: number }[] }[] }[];
}

interface ObjectLines {
  counts: Counts;
  builtAt: number;
}

interface Counters {
  /** The object's `.gcno` file. */
  notes: string;
  bytes: Buffer;
}

/** `archive` is what `tail -v` makes of the files, in gzip's format. */
function filesIn(archive: Buffer): { path: string; bytes: Buffer }[] {
  let all: Buffer;
  try {
    all = gunzipSync(archive, { maxOutputLength: MOST_COUNTER_BYTES });
  } catch (error) {
    throw refusal(
      `the target's counters ${error instanceof RangeError ? 'are too large' : `cannot be unpacked (${messageOf(error)})`}.`,
    );
  }
  const heads = [...all.toString('latin1').matchAll(/==> \.\/([^\n\0]{1,4096})\.gcda <==\n/g)];
  return heads.map((head, at) => {
    const bytes = all.subarray(head.index + head[0].length, heads[at + 1]?.index);
    // The file is made of words of four bytes, and `tail` may add a newline.
    return { path: Buffer.from(head[1], 'latin1').toString(), bytes: bytes.subarray(0, bytes.length & ~3) };
  });
}

/** The compiler gives an object's notes and its counters one stamp. */
function stampIn(notes: string): Buffer {
  const [stamp, descriptor] = [Buffer.alloc(4), openSync(notes, 'r')];
  readSync(descriptor, stamp, 0, 4, 8);
  closeSync(descriptor);
  return stamp;
}

export class Decoder {
  /** The lines that ran, by the counters' hash. Most objects count the same in most subtests, often nothing. */
  private readonly known = new Map<string, Counts>();
  private readonly seen = new Set<string>();

  constructor(private readonly tree: KernelTree) {}

  /** Throws if there are counters of another build. Those of a module from elsewhere are left out. */
  countersIn(archive: Buffer): Counters[] {
    const files = filesIn(archive);
    const own = files.flatMap(({ path, bytes }) => {
      // The kernel names each object by the path that it had where it was built.
      const parts = path.split('/').includes('..') ? [] : path.split('/');
      const notes = parts
        .map((_, at) => join(this.tree.build, `${parts.slice(at).join('/')}.gcno`))
        .find((each) => existsSync(each));
      return notes ? { notes, bytes } : [];
    });
    const stranger = own.find(({ notes, bytes }) => !stampIn(notes).equals(bytes.subarray(8, 12)));
    if (stranger || (files.length && !own.length)) {
      const sign = stranger
        ? `${relative(this.tree.build, stranger.notes)} does not fit its counters`
        : 'it has no .gcno file for them';
      throw refusal(
        `the target runs another build than ${this.tree.build}: ${sign}. Boot that build, with its modules.`,
      );
    }
    return own;
  }

  /** `ran` has the lines that did. `lines` has all of those objects that are met for the first time, each with 0. */
  async decode(archive: Buffer): Promise<{ ran: Counts[]; lines: ObjectLines[] }> {
    const keyed = this.countersIn(archive).map((each) => ({
      ...each,
      key: createHash('sha1').update(each.notes).update(each.bytes).digest('hex'),
    }));
    const fresh = keyed.filter(({ key }) => !this.known.has(key));
    const lines: ObjectLines[] = [];
    for (let first = 0; first < fresh.length; first += BATCH) {
      const batch = fresh.slice(first, first + BATCH);
      for (const [at, counts] of (await this.runGcov(batch)).entries()) {
        const { key, notes } = batch[at];
        this.known.set(
          key,
          mapCounts(counts, (row) => (row[1] ? row : undefined)),
        );
        if (!this.seen.has(notes))
          lines.push({
            counts: mapCounts(counts, ([line, , ...branches]) => [line, 0, ...branches.map(() => 0)]),
            builtAt: statSync(notes).mtimeMs,
          });
        this.seen.add(notes);
      }
    }
    return { ran: keyed.map(({ key }) => this.known.get(key)!), lines };
  }

  private async runGcov(batch: Counters[]): Promise<Counts[]> {
    const cwd = mkdtempSync(join(tmpdir(), 'igt-gcov-'));
    try {
      const names = batch.map(({ notes, bytes }, at) => {
        symlinkSync(notes, join(cwd, `${at}.gcno`));
        writeFileSync(join(cwd, `${at}.gcda`), bytes);
        return `${at}.gcda`;
      });
      const args = ['--json-format', '--stdout', '--branch-probabilities', ...names];
      const { stdout, stderr } = await promisify(execFile)(this.tree.gcov, args, {
        cwd,
        maxBuffer: MOST_COUNTER_BYTES,
        timeout: 120_000,
      });
      // gcov goes on after these, and counts nothing.
      if (/mismatch|corrupt|overflow|not a gcov/.test(stderr)) throw new Error(stderr);
      const reports: GcovReport[] = stdout.split('\n').flatMap((line) => (line ? JSON.parse(line) : []));
      return names.map((name) => this.countsIn(reports.find((report) => report.data_file === name)));
    } catch (error) {
      throw refusal(
        `${this.tree.gcov} cannot read the target's counters. ${messageOf(error).trim().split('\n').at(-1)}`,
      );
    } finally {
      rmSync(cwd, { recursive: true, force: true });
    }
  }

  private countsIn(report: GcovReport | undefined): Counts {
    const { build, source } = this.tree;
    const files = (report?.files ?? []).flatMap(({ file, lines }) => {
      // The build may have been moved since.
      const moved = isAbsolute(file) ? pathWithin(report!.current_working_directory, file) : file;
      const path = pathWithin(source, resolve(build, moved ?? file));
      const rows = lines.map(({ line_number, count, branches }): Counts[string][number] => [
        line_number,
        Math.max(count, 0),
        ...branches.map((branch) => Math.max(branch.count, 0)),
      ]);
      return path ? [[path, rows] as const] : [];
    });
    return Object.fromEntries(files);
  }
}
