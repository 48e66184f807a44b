// Stands in for igt_runner and igt_results: writes a recording into the results folder, in pieces of random size.
// Usage: node replayer.mjs igt_runner|igt_results RECORDING SEED whole|cut ARGUMENTS... RESULTS_FOLDER
import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { randomFrom } from '../conformance/slips.mjs';

/** A little longer than the adapter waits between two looks at a busy run. */
const PAUSE_MILLISECONDS = 25;
const PIECES_PER_FILE = 4;

const [program, recording, seed, extent] = process.argv.slice(2);
const folder = process.argv.at(-1);
const { tests, files } = JSON.parse(readFileSync(recording, 'utf8'));
// Numbered past this machine's own records, which would otherwise count as coming after the last job.
for (const path of Object.keys(files).filter((name) => name.endsWith('dmesg.txt')))
  files[path] = files[path].replace(
    /^(\d+),(\d+),/gm,
    (_, priority, number) => `${priority},${1e12 + Number(number)},`,
  );
const { below, pick } = randomFrom(Number(seed));
const append = (path, text) => appendFileSync(join(folder, path), text, 'latin1');

/** How much of a file the real runner has written before a test can print anything. */
function headLength(path, text) {
  if (path.endsWith('comms') && text) return 4 + Buffer.from(text, 'latin1').readUInt32LE(4);
  return path.endsWith('dmesg.txt') ? (/^[^]*?\[IGT\] .*\n/.exec(text)?.[0].length ?? 0) : 0;
}

function piecesOf(text) {
  const cuts = Array.from({ length: PIECES_PER_FILE - 1 }, () => below(text.length + 1)).sort((a, b) => a - b);
  return [0, ...cuts].map((start, index) => text.slice(start, cuts[index])).filter(Boolean);
}

/** The files of a job run ahead of each other at random. Only the journal always ends last. */
async function replayJob(job, isCut) {
  mkdirSync(join(folder, job));
  const journal = `${job}/journal.txt`;
  const queues = [];
  for (const [path, text] of Object.entries(files).filter(([name]) => name.startsWith(`${job}/`) && name !== journal)) {
    const head = headLength(path, text);
    append(path, text.slice(0, head));
    queues.push({ path, pieces: piecesOf(text.slice(head, isCut ? below(text.length) : undefined)) });
  }
  for (let due; (due = queues.filter(({ pieces }) => pieces.length)).length; await sleep(PAUSE_MILLISECONDS)) {
    const { path, pieces } = pick(due);
    append(path, pieces.shift());
  }
  append(journal, isCut ? '' : files[journal]);
}

async function replayRun() {
  for (const path of ['metadata.txt', 'joblist.txt']) append(path, files[path]);
  const jobs = [...new Set(Object.keys(files).flatMap((path) => /^\d+/.exec(path) ?? []))].sort((a, b) => a - b);
  const cutJob = extent === 'cut' ? pick(jobs) : undefined;
  for (const job of jobs) {
    await replayJob(job, job === cutJob);
    if (job === cutJob) return;
  }
  if (files['aborted.txt']) append('aborted.txt', files['aborted.txt']);
  process.stdout.write(files['runner.log'], 'latin1');
}

if (program === 'igt_results') writeFileSync(join(folder, 'results.json'), JSON.stringify({ tests }));
else await replayRun();
