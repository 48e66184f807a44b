// A change that affects no subtest can still break the build.
import { existsSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { isMesonBuild, realPath } from '../../../../common/src/buildDir';
import type { LaunchArguments } from '../launch/attributes';
import type { RunObserver } from '../observer';
import { locateTree } from '../prepare';
import { textIn } from '../read/jobExtras';
import { targetOf } from '../targets';
import { buildCommand, Builder } from './build';
import { BuildClaim } from './buildClaim';

/** Enough to show that a header compiles. */
const MOST_INCLUDERS = 3;

export interface ChangedFile {
  file: string;
  /** Set for a test. */
  binary?: string;
}

/** What ninja makes of the changed C files, and of a few that include each changed header. */
function objectsOf(files: string[], buildDir: string): string[] {
  const entries: { file: string; output: string }[] = JSON.parse(textIn(buildDir, 'compile_commands.json') || '[]');
  const units = entries.map(({ file, output }) => ({ file: realPath(resolve(buildDir, file)), output }));
  const includes = (file: string, header: string): boolean =>
    textIn(dirname(file), basename(file)).includes(basename(header));
  return files.flatMap((changed) => {
    const own = changed.endsWith('.h')
      ? units.filter(({ file }) => includes(file, changed)).slice(0, MOST_INCLUDERS)
      : units.filter(({ file }) => file === changed && existsSync(file));
    return own.map(({ output }) => output);
  });
}

/** Rejects with a RunError if the changed files do not compile. */
export async function buildChangedCode(
  changed: ChangedFile[],
  launch: LaunchArguments,
  observer: RunObserver,
  signal: AbortSignal,
): Promise<void> {
  const code = changed.filter(({ file }) => /\.[ch]$|\/meson\.build$/.test(file));
  const { root, localBuildDir: buildDir, builtFrom } = locateTree(launch, targetOf(launch.target));
  if (!code.length || !buildDir || builtFrom) return;
  // A build that meson set up may leave a test out, and knows of files that are in no test.
  const byObjects = isMesonBuild(buildDir) && !Array.isArray(launch.build);
  const objects = byObjects
    ? objectsOf(
        code.map(({ file }) => file),
        buildDir,
      )
    : [];
  const binaries = byObjects ? [] : code.flatMap(({ binary }) => binary ?? []);
  const plan = { setting: launch.build, root, buildDir, needsTools: false, objects };
  if (!buildCommand(plan, binaries)) return;
  const claim = new BuildClaim(buildDir);
  try {
    await claim.take('build', (text) => observer.status(text), signal);
    const [fault] = (await new Builder(plan, observer, signal).build(binaries)).values();
    if (fault) throw fault;
  } finally {
    claim.release();
  }
}
