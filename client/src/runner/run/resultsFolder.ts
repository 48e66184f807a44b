import { existsSync, mkdirSync, mkdtempSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { isWritable } from '../../../../common/src/buildDir';
import { messageOf, RunError } from '../errors';
import type { LaunchArguments } from '../launch/attributes';

export const stateFolder = (): string =>
  join(process.env.XDG_STATE_HOME || join(homedir(), '.local/state'), 'igt-testplan');

/** The folders in which runs of this build keep their results by default, in order of preference. */
export function defaultResultsDirs(buildDir?: string): string[] {
  return [...(buildDir && existsSync(buildDir) ? [join(buildDir, 'results')] : []), join(stateFolder(), 'results')];
}

/** Makes a new folder, named after the time so that the folders sort by age. */
export function createResultsFolder({ resultsDir, cwd = '.' }: LaunchArguments, buildDir?: string): string {
  const stamp = new Date().toISOString().replace(/[:.]/g, '-');
  for (const parent of resultsDir ? [resolve(cwd, resultsDir)] : defaultResultsDirs(buildDir)) {
    try {
      mkdirSync(parent, { recursive: true });
      if (resultsDir || isWritable(parent)) return mkdtempSync(join(parent, `${stamp}-`));
    } catch (error) {
      if (resultsDir) throw new RunError('bad-launch', `"resultsDir" cannot be written: ${messageOf(error)}`);
    }
  }
  return mkdtempSync(join(tmpdir(), `igt-results-${stamp}-`));
}
