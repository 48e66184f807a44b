import type { Readable, Writable } from 'node:stream';

/** Every process of a run inherits this variable, by which it is found and ended even after it left its parent. */
export const RUN_VARIABLE = 'IGT_TESTPLAN_RUN';

/** Variables of an outer igt_runner or of the user's shell that would redirect our run. */
export const HIDDEN_VARIABLES = ['IGT_TEST_ROOT', 'IGT_RUNNER_SOCKET_FD'];

export interface Command {
  argv: string[];
  cwd?: string;
  env?: Record<string, string>;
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
  signal(name: 'HUP' | 'QUIT' | 'KILL'): Promise<void>;
}

/** A program on the target that we talk to over its standard streams. */
export interface Channel {
  stdin: Writable;
  stdout: Readable;
  stderr: Readable;
  /** Resolves once the program is gone and its output has been read. */
  closed: Promise<void>;
  /** Ends the program and every process of the run. */
  close(): Promise<void>;
}

/** The machine and user that tests run as. Every method rejects with `connection-lost` once the connection is gone. */
export interface Host {
  /** Whether files that the host writes are ours, here, so that they need no copying. */
  readonly isLocal: boolean;
  exec(command: Command): Promise<Completed>;
  /** Starts a process whose output is appended to two files on the host. */
  start(command: Command, stdout: string, stderr: string): Promise<Started>;
  open(command: Command): Promise<Channel>;
  /** Undefined for a missing file. Each file is looked at no earlier than the one before it. */
  sizes(paths: string[]): Promise<(number | undefined)[]>;
  read(path: string, offset: number, length: number): Promise<Buffer>;
  write(path: string, text: string): Promise<void>;
  /** Ends the run's processes, apart from the given one. */
  killAll(spare?: Started): Promise<void>;
  /** Ends the run's processes and the connection, within a few seconds whatever happens. */
  close(): Promise<void>;
}
