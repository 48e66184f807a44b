// What igt_results makes of a run: in the results.json that it left, or asked afresh.
import { spawn } from 'node:child_process';
import { createReadStream, mkdtempSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { messageOf } from '../errors';
import { runTool } from '../host/processes';
import { type Job, testNames } from '../jobs';
import { type ParsedResults, ResultsJsonReader } from '../read/resultsJson';
import { resultsProgram } from '../trust';

export const RESULTS_FILES = ['results.json', 'results.json.gz', 'results.json.bz2'];

export interface RunnersResults extends ParsedResults {
  /** The kernel warnings that counted, by the test's lowercase name. */
  kernelWarnings: Map<string, string>;
}

function unpacked(path: string): Readable {
  if (path.endsWith('.gz')) return pipeline(createReadStream(path), createGunzip(), () => undefined);
  if (!path.endsWith('.bz2')) return createReadStream(path);
  const bzip2 = spawn('bzip2', ['-dc', '--', path], { stdio: ['ignore', 'pipe', 'ignore'] });
  bzip2.on('error', () => bzip2.stdout.destroy(new Error('bzip2 is not installed.')));
  return bzip2.stdout;
}

export async function readResultsJson(path: string, jobs: Job[]): Promise<RunnersResults> {
  const reader = new ResultsJsonReader(jobs.flatMap(testNames));
  const { kernelWarnings } = reader;
  try {
    for await (const chunk of unpacked(path)) reader.push(chunk);
  } catch (error) {
    return { results: reader.end().results, fault: messageOf(error), kernelWarnings };
  }
  return { ...reader.end(), kernelWarnings };
}

/** igt_results writes into the folder that it reads, so it gets one of links. Undefined if it gives no answer. */
export async function judgeAfresh(folder: string, jobs: Job[], buildDir?: string): Promise<RunnersResults | undefined> {
  const program = resultsProgram(buildDir);
  if (!program) return undefined;
  const links = mkdtempSync(join(tmpdir(), 'igt-results-'));
  try {
    for (const name of readdirSync(folder).filter((each) => /^(\d+|\w+\.txt)$/.test(each)))
      symlinkSync(resolve(folder, name), join(links, name));
    const { status } = await runTool({ argv: [program, '.'], cwd: links });
    const written = status ? undefined : await readResultsJson(join(links, 'results.json'), jobs);
    return written?.fault ? undefined : written;
  } finally {
    rmSync(links, { recursive: true, force: true });
  }
}
