// Opens results of any kind, which is told by the content: files get renamed when they are saved.
import { closeSync, existsSync, openSync, readdirSync, readSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { decode } from '../../../../common/src/encoding';
import { REPEATS_FOLDER } from '../run/record';
import { type Expectations, looksLikeExpectations, readExpectations } from './compare/drmCi';
import { messageOf, RunError } from '../errors';
import { type CiReport, readCiMail } from './mail/ciMail';
import { type OpenedResults, type OpenOptions, openResults } from './openResults';
import { readUserFile } from '../userFile';

export type AnyResults =
  | ({ kind: 'run' } & OpenedResults)
  | { kind: 'expectations'; expectations: Expectations }
  | { kind: 'mail'; reports: CiReport[] };

function isFromRunner(path: string): boolean {
  const stats = statSync(path);
  if (stats.isDirectory() || /\.(json|gz|bz2)$/.test(path)) return true;
  if (!stats.isFile()) return false;
  const descriptor = openSync(path, 'r');
  const head = Buffer.alloc(256);
  const { text } = decode(head.subarray(0, readSync(descriptor, head)));
  closeSync(descriptor);
  return /^\s*\{\s*"/.test(text);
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
  if (isFromRunner(path)) return { kind: 'run', ...(await withRepeats(path, options)) };
  const bytes = readUserFile(path, 'the file', 'bad-results');
  if (looksLikeExpectations(path, bytes)) return { kind: 'expectations', expectations: readExpectations(path, bytes) };
  const reports = await readCiMail(bytes);
  if (reports.length) return { kind: 'mail', reports };
  const kinds = 'a results.json, a *-fails.txt of DRM CI, or a mail of Intel\'s CI with its "CI Bug Log"';
  throw new RunError('bad-results', `${path} holds no results. It is not ${kinds}.`);
}
