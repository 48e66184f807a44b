// Our live results against igt_results, for runs of our own samples under the build's runner and libigt.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { disagreements } from '../runs/disagreements.mjs';
import { guestKernel, runSample } from '../runs/runSample.mjs';
import { CHOSEN_SAMPLES, generatedSample, needsKernel } from '../runs/samples.mjs';
import { skipped, verdict } from './verdicts.mjs';

export async function* runs({ build, scratch, seed, samples }) {
  if (!existsSync(join(build, 'runner/igt_runner'))) return yield skipped('runs', 'the build has no igt_runner');
  const seeds = Array.from({ length: samples }, (_, index) => seed + index);
  const all = [...Object.entries(CHOSEN_SAMPLES), ...seeds.map((each) => [`seed-${each}`, generatedSample(each)])];
  for (const [name, sample] of all) {
    if (needsKernel(sample) && !guestKernel()) {
      yield skipped(name, 'it needs a kernel to boot: set IGT_KERNEL, or run "npm test" once');
      continue;
    }
    const { results, judged } = await runSample(sample, join(scratch, name), build);
    const faults = disagreements(sample, results, judged);
    yield verdict(name, faults.length ? [JSON.stringify(sample), ...faults] : []);
  }
}
