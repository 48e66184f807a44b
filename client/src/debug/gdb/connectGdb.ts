import { existsSync } from 'node:fs';
import { GDBBackend } from 'cdt-gdb-adapter/dist/gdb/GDBBackend';
import { GDBFileSystemProcessManager } from 'cdt-gdb-adapter/dist/desktop/processManagers/GDBFileSystemProcessManager';
import type { IGDBBackend, IGDBBackendFactory } from 'cdt-gdb-adapter/dist/types/gdb';
import type { Debuggee } from './debuggee';

class KillableGdb extends GDBFileSystemProcessManager {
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
  // IGT's helpers send signals by the thousand; only those of a crash are worth a stop.
  'handle all nostop noprint pass',
  'handle SIGSEGV SIGBUS SIGILL SIGFPE SIGABRT stop print pass',
];

/** A string for gdb's machine interface, which takes one command on each line. */
const miString = (text: string): string => `"${text.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;

export function sendConsole(gdb: IGDBBackend, command: string): Promise<unknown> {
  return gdb.sendCommand(`-interpreter-exec console ${miString(command)}`);
}

/** If the binary was built in another tree, has gdb show and break in the local source instead. */
async function mapSources(gdb: IGDBBackend, debuggee: Debuggee): Promise<boolean> {
  type Listing = { symbols: { debug?: { fullname: string }[] } };
  const listing = await gdb.sendCommand<Listing>('-symbol-info-functions --name ^main$').catch(() => undefined);
  const theirs = listing?.symbols.debug?.[0]?.fullname;
  const ours = theirs && debuggee.sources.find(theirs);
  if (!theirs || !ours || ours === theirs) return theirs !== undefined;
  const [from, to] = [theirs.split('/'), ours.split('/')];
  const rootDepth = debuggee.setup.root.split('/').length;
  while (from.length > 2 && to.length > rootDepth && from.at(-1) === to.at(-1))
    [from, to].forEach((parts) => parts.pop());
  await sendConsole(gdb, `set substitute-path ${miString(from.join('/'))} ${miString(to.join('/'))}`);
  return true;
}

/** Connects gdb to the waiting test. Returns whether the binary has debug information. */
export async function connectGdb(gdb: IGDBBackend, debuggee: Debuggee): Promise<boolean> {
  const { localBinary, setup } = debuggee;
  for (const setting of SETTINGS) await sendConsole(gdb, setting);
  // Otherwise every library is read through gdbserver, although it is right here.
  if (!setup.target.ssh) await sendConsole(gdb, 'set sysroot /');
  if (localBinary && existsSync(localBinary) && !localBinary.includes('\n'))
    await gdb.sendFileExecAndSymbols(localBinary);
  await gdb.sendEnablePrettyPrint();
  await sendConsole(gdb, 'set remotetimeout 30');
  await sendConsole(gdb, `target remote ${debuggee.socketPath}`);
  return mapSources(gdb, debuggee);
}
