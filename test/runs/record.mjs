// Usage: node test/runs/record.mjs BUILD /src/igt
// Runs the chosen samples under a real igt_runner, and keeps what it wrote for test/dap/replay.test.ts.
// The recordings hold the path of the new folder that is named second, so choose a neutral one.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { runSample } from './runSample.mjs';
import { CHOSEN_SAMPLES, recordingOf } from './samples.mjs';

const KEPT_FILES = /^(metadata\.txt|joblist\.txt|aborted\.txt|runner\.log|\d+\/(comms|\w+\.txt))$/;

const [build, root] = process.argv.slice(2).map((path) => resolve(path));
if (!root || existsSync(root)) throw new Error('Name an IGT build, and a folder that does not exist yet.');

for (const [name, sample] of Object.entries(CHOSEN_SAMPLES)) {
  mkdirSync(root, { recursive: true });
  const { folder, judged } = await runSample(sample, root, build);
  const paths = readdirSync(folder, { recursive: true }).filter((path) => KEPT_FILES.test(path));
  const files = Object.fromEntries(paths.sort().map((path) => [path, readFileSync(join(folder, path), 'latin1')]));
  const tests = Object.fromEntries(
    Object.entries(judged).map(([test, entry]) => [
      test,
      { result: entry.result, 'dmesg-warnings': entry['dmesg-warnings'] },
    ]),
  );
  writeFileSync(recordingOf(name), `${JSON.stringify({ tests, files }, undefined, 2)}\n`);
  rmSync(root, { recursive: true });
  console.log(name);
}
