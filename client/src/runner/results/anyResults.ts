// Opens results of any kind, which is told by the content: files get renamed when they are saved.
import { closeSync, existsSync, openSync, readdirSync, readSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { constants, gunzipSync } from 'node:zlib';
import { decode } from '../../../../common/src/encoding';
import { REPEATS_FOLDER } from '../run/record';
import { type Expectations, looksLikeExpectations, readExpectations } from './compare/drmCi';
import { messageOf, RunError } from '../errors';
import { findEarlierRuns } from './earlierRuns';
import { type CiReport, readCiMail } from './mail/ciMail';
import { type OpenedResults, type OpenOptions, openResults } from './openResults';
import { LARGEST_TEXT_FILE, readUserFile } from '../userFile';
import { RESULTS_FILES } from './runnersResults';

export type AnyResults =
  | ({ kind: 'run' } & OpenedResults)
  | { kind: 'expectations'; expectations: Expectations }
  | { kind: 'mail'; reports: CiReport[] };

const MOST_RUNS_INSIDE = 20;
const GZIP = Buffer.of(0x1f, 0x8b);
const isPacked = (bytes: Buffer): boolean => bytes.subarray(0, GZIP.length).equals(GZIP);

function isFromRunner(path: string): boolean {
  const stats = statSync(path);
  if (stats.isDirectory() || /\.(json|bz2|json\.gz)$/.test(path)) return true;
  if (!stats.isFile()) return false;
  const descriptor = openSync(path, 'r');
  const room = Buffer.alloc(1024);
  const head = room.subarray(0, readSync(descriptor, room));
  closeSync(descriptor);
  return /^\s*\{\s*"/.test(decode(unpacked(path, head)).text);
}

/** lore gives a thread as t.mbox.gz. The start of a file is unpacked as far as it goes. */
function unpacked(path: string, bytes: Buffer): Buffer {
  try {
    return isPacked(bytes)
      ? gunzipSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: LARGEST_TEXT_FILE })
      : bytes;
  } catch (error) {
    const limit = `it holds more than the limit of ${LARGEST_TEXT_FILE / 1024 / 1024} MiB`;
    throw new RunError(
      'bad-results',
      `Cannot unpack ${path}: ${error instanceof RangeError ? limit : messageOf(error)}.`,
    );
  }
}

/** For a folder that runs have made their own folders in: those, the newest first. */
export function runsInside(path: string): string[] {
  const isRun = ['joblist.txt', ...RESULTS_FILES].some((name) => existsSync(join(path, name)));
  const isParent = !isRun && statSync(path, { throwIfNoEntry: false })?.isDirectory();
  return isParent ? findEarlierRuns([path], MOST_RUNS_INSIDE).map(({ folder }) => folder) : [];
}

async function withRepeats(path: string, options: OpenOptions): Promise<OpenedResults> {
  const first = await openResults(path, options);
  const parent = join(path, REPEATS_FOLDER);
  if (!existsSync(parent)) return first;
  const results = first.results.map((result) => ({ ...result, repeat: 1 }));
  let { warning } = first;
  for (const [index, name] of readdirSync(parent).sort().entries()) {
    try {
      const later = await openResults(join(parent, name), options);
      for (const result of later.results) results.push({ ...result, repeat: index + 2 });
      warning ??= later.warning;
    } catch (error) {
      warning ??= messageOf(error);
    }
  }
  return { ...first, results, warning };
}

/** Rejects with a RunError. */
export async function openAnyResults(path: string, options: OpenOptions): Promise<AnyResults> {
  if (!existsSync(path)) throw new RunError('bad-results', `${path} does not exist.`);
  if (isFromRunner(path)) return { kind: 'run', ...(await withRepeats(runsInside(path)[0] ?? path, options)) };
  const bytes = unpacked(path, readUserFile(path, 'the file', 'bad-results'));
  if (looksLikeExpectations(path, bytes)) return { kind: 'expectations', expectations: readExpectations(path, bytes) };
  const reports = await readCiMail(bytes);
  if (reports.length) return { kind: 'mail', reports };
  const kinds =
    'a results.json, a *-fails.txt of DRM CI, or a mail of Intel\'s CI with its "CI Bug Log" or a failed build';
  throw new RunError('bad-results', `${path} holds no results. It is not ${kinds}.`);
}
