import { createHash } from 'node:crypto';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join, posix, relative } from 'node:path';
import { shellQuote } from '../../../../../common/src/shellQuote';
import { RunError } from '../../errors';
import type { Host } from '../../host/host';
import { runTool } from '../../host/processes';
import { type BuildLayout, RUNNER_PROGRAMS } from '../../layout';
import type { LocalSide, Visit } from '../target';
import { explainLogin, SSH_ENVIRONMENT, unreachable } from './sshCommand';

/** Starts the name of an empty file on the target. The rest of the name stands for what was copied last. */
const STAMP = '.igt-testplan-copied-';

export interface CopyDestination {
  host: Host;
  ssh: string[];
  destination: string;
  buildDir: string;
}

function filesIn(folder: string, wanted: (name: string, path: string) => boolean = () => true): string[] {
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => wanted(name, join(folder, name))) : [];
  return names.map((name) => join(folder, name));
}

const isProgram = (_: string, path: string): boolean => {
  const stats = statSync(path, { throwIfNoEntry: false });
  return Boolean(stats?.isFile() && stats.mode & 0o111);
};

/** What the binaries need, relative to the build directory or prefix. */
function filesToCopy(layout: BuildLayout, { binaries, needsTools }: LocalSide): string[] {
  const { buildDir, testRoot, runnerDir, installed } = layout;
  // The system's own prefix holds every other program and library too.
  const isSystem = buildDir === '/usr' || buildDir === '/';
  const library = isSystem ? /^lib(igt|i915_perf|xe_oa)\.so/ : /\.so(\.\d+)*$/;
  const tools = join(buildDir, installed ? 'bin' : 'tools');
  return [
    ...[...binaries, 'test-list.txt'].map((name) => join(testRoot, name)),
    ...filesIn(installed?.libDir ?? join(buildDir, 'lib'), (name) => library.test(name)),
    ...(runnerDir ? RUNNER_PROGRAMS.map((name) => join(runnerDir, name)) : []),
    ...filesIn(installed?.dataDir ?? join(buildDir, 'data')),
    ...(needsTools && !isSystem ? filesIn(tools, isProgram) : []),
  ]
    .filter(existsSync)
    .map((path) => relative(buildDir, path));
}

function moved(layout: BuildLayout, buildDir: string): BuildLayout {
  const there = (path: string): string => posix.join(buildDir, relative(layout.buildDir, path));
  const { testRoot, runnerDir, installed } = layout;
  return {
    ...layout,
    buildDir,
    testRoot: there(testRoot),
    runnerDir: runnerDir && there(runnerDir),
    installed: installed && { libDir: there(installed.libDir), dataDir: there(installed.dataDir) },
  };
}

async function rsync(to: CopyDestination, from: string, files: string[], stamp: string, visit: Visit): Promise<void> {
  const { destination, buildDir } = to;
  // rsync splits this itself, and reads a doubled quote as one.
  const ssh = to.ssh.map((word) => `'${word.replaceAll("'", "''")}'`).join(' ');
  // The folder is entered by the far shell, since rsync would expand wildcards in a destination.
  const script = `mkdir -p "$0" && cd "$0" && rm -f ${STAMP}* && rsync "$@" && : >${stamp}`;
  const options = [
    '--recursive',
    '--copy-links',
    '--perms',
    '--times',
    '--relative',
    '--no-implied-dirs',
    '--checksum',
  ];
  const farSide = `--rsync-path=sh -c ${shellQuote(script)} ${shellQuote(buildDir)}`;
  const host = destination.replace(/[^@]*:.*$/, '[$&]');
  const argv = ['rsync', ...options, `--rsh=${ssh}`, farSide, '--', ...files, `${host}:.`];
  const { status, output } = await runTool({ argv, cwd: from, env: SSH_ENVIRONMENT }, { signal: visit.signal });
  visit.signal?.throwIfAborted();
  if (!status) return;
  if (status === 127 || /rsync: (command )?not found/.test(output)) {
    throw new RunError('missing-tool', `"copy" needs rsync on this machine and on ${destination}. Install it on both.`);
  }
  if (status === 255) throw explainLogin(destination, output) ?? unreachable(destination, output);
  const advice = 'The user that ssh logs in as must be able to write there.';
  const message = `Cannot copy the build to ${buildDir} on ${destination}. ${advice}\n${output.trim()}`;
  throw new RunError('copy-failed', message);
}

/** Copies what the binaries need to the target, as the user that ssh logs in as, unless it is there already. */
export async function copyBuild(
  to: CopyDestination,
  layout: BuildLayout,
  local: LocalSide,
  visit: Visit,
): Promise<BuildLayout> {
  const files = filesToCopy(layout, local).map((name) => ({ name, stats: statSync(join(layout.buildDir, name)) }));
  const versions = files.map(({ name, stats }) => [name, stats.size, stats.ctimeMs]);
  const stamp = STAMP + createHash('sha256').update(JSON.stringify(versions)).digest('hex').slice(0, 20);
  const plain = files.filter(({ stats }) => stats.isFile());
  const paths = [stamp, ...plain.map(({ name }) => name)].map((name) => posix.join(to.buildDir, name));
  const [stampSize, ...sizes] = await to.host.files.sizes(paths);
  if (stampSize === undefined || plain.some(({ stats }, index) => stats.size !== sizes[index])) {
    visit.observer.log(`Copying the build to ${to.destination}:${to.buildDir}\n`);
    const names = files.map(({ name }) => name);
    if (names.length) await rsync(to, layout.buildDir, names, stamp, visit);
  }
  return moved(layout, to.buildDir);
}
