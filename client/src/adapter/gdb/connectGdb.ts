import { GDBBackend } from 'cdt-gdb-adapter/dist/gdb/GDBBackend';
import { GDBFileSystemProcessManager } from 'cdt-gdb-adapter/dist/desktop/processManagers/GDBFileSystemProcessManager';
import type { IGDBBackend, IGDBBackendFactory, IStdioProcess } from 'cdt-gdb-adapter/dist/types/gdb';
import { RunError } from '../../runner/errors';
import type { Debuggee } from './debuggee';

class KillableGdb extends GDBFileSystemProcessManager {
  override async start(...args: Parameters<GDBFileSystemProcessManager['start']>): Promise<IStdioProcess> {
    const gdb = await super.start(...args);
    // Writing to a gdb that has died fails the command; it must not fail the adapter too.
    gdb.stdin?.on('error', () => undefined);
    return gdb;
  }

  /** A gdb that waits for a dead connection ignores anything milder. */
  killNow(): void {
    this.proc?.kill('SIGKILL');
  }
}

/** cdt-gdb-adapter's own factory would bring a native terminal module into the bundle. */
export class PlainGdbFactory implements IGDBBackendFactory {
  private readonly manager = new KillableGdb();

  kill(): void {
    this.manager.killNow();
  }

  async createGDBManager(): Promise<GDBFileSystemProcessManager> {
    return this.manager;
  }

  async createBackend(): Promise<IGDBBackend> {
    return new GDBBackend(this.manager);
  }
}

const SETTINGS = [
  'set confirm off',
  'set print thread-events off',
  'set print inferior-events off',
  'set breakpoint pending on',
  // Children of igt_fork stay under gdb, and run alongside their parent.
  'set detach-on-fork off',
  'set schedule-multiple on',
  // Without these three, gdb or gdbserver 13 often aborts when processes start and end at the same time. The last
  // also leaves alone the programs that system() starts.
  'maintenance set target-non-stop on',
  'set remote threads-packet off',
  'set remote vfork-event-feature-packet off',
  // IGT's helpers send signals by the thousand; only those of a crash are worth a stop.
  'handle all nostop noprint pass',
  'handle SIGSEGV SIGBUS SIGILL SIGFPE SIGABRT stop print pass',
];

/** A string for gdb's machine interface, which takes one command on each line. */
const miString = (text: string): string => `"${text.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;

export function sendConsole(gdb: IGDBBackend, command: string): Promise<unknown> {
  return gdb.sendCommand(`-interpreter-exec console ${miString(command)}`);
}

/** Commands that tell gdb where files are, or what the target is. It needs them before it reads any. */
export function mustPrecedeConnecting(command: string): boolean {
  return /^\s*(dir(ectory)?|add-auto-load-\S+|set\s+(sysroot|solib-\S+|arch\w*|osabi|gnutarget|endian|debug-file-directory|debuginfod|substitute-path|auto-load|auto-solib-add|remote|tdesc))(\s|$)/.test(
    command,
  );
}

/** The beginnings in which two paths of one file differ. The second keeps at least `depth` parts. */
function differingStarts(theirs: string, ours: string, depth: number): [string, string] {
  const [from, to] = [theirs.split('/'), ours.split('/')];
  while (from.length > (from[0] ? 1 : 2) && to.length > depth && from.at(-1) === to.at(-1)) {
    from.pop();
    to.pop();
  }
  return [from.join('/'), to.join('/')];
}

/** If the binary was built in another tree, has gdb show and break in the local source instead. */
async function mapSources(gdb: IGDBBackend, { execution }: Debuggee): Promise<boolean> {
  type Symbols = { symbols: { debug?: { filename: string; fullname: string }[] } };
  const listing = await gdb.sendCommand<Symbols>('-symbol-info-functions --name ^main$').catch(() => undefined);
  const theirs = listing?.symbols.debug?.[0];
  const ours = theirs && execution.reports.sources.find(theirs.fullname);
  if (!theirs || !ours || ours === theirs.fullname) return theirs !== undefined;
  const depth = execution.record.setup.root.split('/').length;
  // The name that the compiler was given, such as ../tests/a.c, leads nowhere if the open tree has no such build folder.
  for (const path of new Set([theirs.fullname, theirs.filename])) {
    const [from, to] = differingStarts(path, ours, depth);
    await sendConsole(gdb, `set substitute-path ${miString(from)} ${miString(to)}`);
  }
  return true;
}

/** Lets the loader bring in libigt, so that breakpoints can be set in it. None of the test's own code runs. */
async function loadLibraries(gdb: IGDBBackend, debuggee: Debuggee): Promise<void> {
  const stopped = new Promise<string | undefined>((resolve) =>
    gdb.on('execAsync', (kind: string, notice: { reason?: string }) => kind === 'stopped' && resolve(notice.reason)),
  );
  await gdb.sendCommand('-break-insert -t -f __libc_start_main');
  await gdb.sendCommand('-exec-continue');
  if (!(await stopped)?.startsWith('exited')) return;
  throw new RunError('failed', `The test ended before it began.\n${await debuggee.lastWords()}`.trim());
}

/** Connects gdb to the waiting test, after `prepare`. Returns whether the binary has debug information. */
export async function connectGdb(gdb: IGDBBackend, debuggee: Debuggee, prepare: () => Promise<void>): Promise<boolean> {
  const { localBinary, execution } = debuggee;
  for (const setting of SETTINGS) await sendConsole(gdb, setting);
  // Otherwise every library is read through gdbserver, although it is right here.
  if (execution.target.sharesFiles) await sendConsole(gdb, 'set sysroot /');
  await prepare();
  if (localBinary && !localBinary.includes('\n')) await gdb.sendFileExecAndSymbols(localBinary);
  await gdb.sendEnablePrettyPrint();
  await sendConsole(gdb, 'set remotetimeout 30');
  await sendConsole(gdb, `target remote ${debuggee.socketPath}`);
  await loadLibraries(gdb, debuggee);
  return mapSources(gdb, debuggee);
}
