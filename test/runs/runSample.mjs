// Builds a sample, runs it under a real igt_runner, and asks that build's igt_results about the folder.
import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../../scripts/lib/process.mjs';
import { stockKernel } from '../../scripts/lib/stockKernel.mjs';
import { writeFiles } from '../bench/programs.mjs';
import { runInAdapter } from '../support/adapterRun.mjs';
import { launchOf, needsKernel, sourceOf } from './samples.mjs';

export const guestKernel = () => process.env.IGT_KERNEL || stockKernel();

/** `root` is a new folder. The sample uses the build's own libigt, which is what talks to its runner. */
export async function runSample(sample, root, build) {
  for (const name of ['Makefile', 'lib'])
    cpSync(join(projectRoot, 'examples', name), join(root, name), { recursive: true });
  writeFiles(root, { 'tests/sample.c': sourceOf(sample) });
  execFileSync('make', ['-C', root, 'CFLAGS=-g -w']);
  for (const name of ['runner', 'lib']) symlinkSync(join(build, name), join(root, 'build', name));
  const { tests, env, target } = launchOf(sample);
  // What else goes on in this machine's kernel must not change a result.
  const where = needsKernel(sample)
    ? { vm: { kernel: guestKernel(), qemuArgs: ['-accel', 'tcg'] } }
    : { runnerArgs: [...target.runnerArgs, '--dmesg-warn-level', '0'] };
  const { results, summary } = await runInAdapter({
    tests,
    cwd: root,
    build: false,
    env: { ...env, LD_LIBRARY_PATH: join(root, 'build/lib') },
    target: { ...target, ...where },
  });
  if (summary.error) throw new Error(summary.error.message);
  const folder = summary.resultsFolder;
  rmSync(join(folder, 'results.json'), { force: true });
  execFileSync(join(build, 'runner/igt_results'), [folder], { stdio: 'ignore' });
  return { results, folder, judged: JSON.parse(readFileSync(join(folder, 'results.json'), 'utf8')).tests };
}
