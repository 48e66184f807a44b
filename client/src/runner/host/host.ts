import { randomBytes } from 'node:crypto';
import type { Readable, Writable } from 'node:stream';
import { RunError } from '../errors';

/** Every process of a run inherits this variable, by which it is found and ended even after it left its parent. */
export const RUN_VARIABLE = 'IGT_TESTPLAN_RUN';

/** Variables of an outer igt_runner or of the user's shell that would redirect our run. */
export const HIDDEN_VARIABLES = ['IGT_TEST_ROOT', 'IGT_RUNNER_SOCKET_FD'];

export const BOOT_ID = '/proc/sys/kernel/random/boot_id';

/** How long igt_runner lets a signalled test run its exit handlers. */
export const GRACE_SECONDS = 120;

/** The value of RUN_VARIABLE on one connection. A resumed run has another, so that the old one's end spares it. */
export function newMark(runId: string): string {
  return `${runId}/${randomBytes(4).toString('hex')}`;
}

export interface Command {
  argv: string[];
  cwd?: string;
  env?: Record<string, string>;
  /** A file that it makes with many small writes, and that nobody reads before it has ended. */
  bulkOutput?: string;
}

export interface Completed {
  /** 128 + n after signal n, and 127 or 126 if the program could not start. */
  status: number;
  /** Standard output and error together. */
  output: string;
}

export interface Started {
  /** Undefined while the process runs. */
  status(): Promise<number | undefined>;
  signal(name: 'HUP'): Promise<void>;
}

/** A program on the target that we talk to over its standard input and output. */
export interface Channel {
  stdin: Writable;
  stdout: Readable;
  /** Resolves once the program is gone, with the end of what it said on standard error. */
  closed: Promise<string>;
  close(): Promise<void>;
}

export interface FileRange {
  path: string;
  offset: number;
  length: number;
}

export interface FileEntry {
  /** Relative to the folder that was searched. */
  name: string;
  size: number;
  /** Differs once the file has been written again. */
  version: string;
}

/** The files that the tests see. */
export interface HostFiles {
  /** They are read without starting a process, so looking often costs little. */
  readonly areAtHand: boolean;
  /** The folder in which runs keep their own. */
  readonly scratchParent: string;
  /** Set if the run's folder is lost with the connection. These copy a folder to and from this machine. */
  readonly volatile?: {
    /** `mayTake` is asked about each path, from the folder on. */
    save(folder: string, localFolder: string, mayTake: (name: string) => boolean): void;
    restore(localFolder: string, folder: string): void;
  };
  exist(paths: string[]): Promise<boolean[]>;
  /** Undefined for a missing file. Each file is looked at no earlier than the one before it. */
  sizes(paths: string[]): Promise<(number | undefined)[]>;
  /** The names in a folder. None if it does not exist. */
  names(folder: string): Promise<string[]>;
  /** The files among some entries of a folder, and those below them. Links to folders are not followed. */
  search(folder: string, names: string[]): Promise<FileEntry[]>;
  read(ranges: FileRange[]): Promise<Buffer[]>;
  write(path: string, text: string): Promise<void>;
  /** Makes each in turn, for this user alone. Fails if one exists. */
  makeFolders(paths: string[]): Promise<void>;
  remove(path: string): Promise<void>;
}

/** Gives records in the format of /dev/kmsg, each once. */
export interface KernelLogReader {
  /** Those that have arrived. Undefined if it is too soon to look again. */
  read(): Promise<Buffer | undefined>;
  /** Waits for all that the kernel has logged so far. */
  readToNow(): Promise<Buffer>;
}

/** The machine and user that tests run as. What needs the connection rejects with `connection-lost` once it is gone. */
export interface Host {
  /** Whether files that the host writes are ours, here, so that they need no copying. */
  readonly isLocal: boolean;
  readonly files: HostFiles;
  exec(command: Command): Promise<Completed>;
  /** Starts a process whose output is appended to two files on the host. */
  start(command: Command, stdout: string, stderr: string): Promise<Started>;
  open(command: Command): Promise<Channel>;
  /** Sends SIGQUIT, as the runner does, to the processes of this connection: all, or those with a suffix to their mark. */
  quitAll(markSuffix?: string): Promise<void>;
  /** Kills the processes of this connection, apart from the given one. */
  killAll(spare?: Started): Promise<void>;
  /** Ends what an earlier connection of this run left, after giving it the runner's grace. */
  endLeftovers(): Promise<void>;
  /** For a host whose kernel runs nothing but our tests. */
  followKernelLog?(): Promise<KernelLogReader>;
  /** After a lost connection, for a host whose console we see: why it went down. */
  kernelTrace?(): string | undefined;
  /** Likewise: adds to the runner's results folder there what the console shows and the runner had not written yet. */
  completeResults?(folder: string): void;
  /** Kills the processes and ends the connection, within a few seconds whatever happens. */
  close(): Promise<void>;
}

/** Runs a helper such as uname on the host, and returns its output less the final newline. Throws if it fails. */
export async function outputOf(host: Host, ...argv: string[]): Promise<string> {
  const { status, output } = await host.exec({ argv });
  if (status) throw new RunError('failed', `"${argv.join(' ')}" failed on the target: ${output.trim()}`);
  return output.replace(/\n$/, '');
}

export async function succeeds(host: Host, ...argv: string[]): Promise<boolean> {
  return (await host.exec({ argv })).status === 0;
}

/** The whole of a small file, if it exists. */
export async function readText(files: HostFiles, path: string): Promise<string | undefined> {
  const [length] = await files.sizes([path]);
  return length === undefined ? undefined : (await files.read([{ path, offset: 0, length }])).toString();
}
