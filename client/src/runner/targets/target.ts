import type { Host } from '../host/host';
import type { TargetSettings } from '../launch/attributes';
import type { BuildLayout } from '../layout';
import type { RunObserver } from '../observer';
import type { TestResult } from '../result';

export type TargetKind = 'local' | 'sudo' | 'ssh' | 'vm';

/** What a target is told about the run that wants to use it. */
export interface Visit {
  runId: string;
  /** The files and folders on this machine that the run uses. */
  paths: string[];
  /** Where relative paths in the target's settings start. */
  cwd?: string;
  observer: Pick<RunObserver, 'log' | 'warn' | 'status'>;
  signal?: AbortSignal;
}

/** The tests' side on this machine. */
export interface LocalSide {
  root: string;
  buildDir?: string;
  binaries: string[];
  /** One of the binaries runs IGT's tools. */
  needsTools: boolean;
}

/** A place where tests run. Each kind has a folder beside this file, and a line in `targetOf`. */
export interface Target {
  readonly kind: TargetKind;
  readonly settings: TargetSettings;
  /** Names the machine in a sentence. */
  readonly label: string;
  /** The machine and the user that tests really get. */
  readonly place: string;
  /** One line for the target picker. */
  readonly explanation: string;
  /** The name of a VS Code icon. */
  readonly icon: string;
  /** It sees this machine's files under the same paths, so its `buildDir` is a local one. */
  readonly sharesFiles: boolean;
  /** Whether `sync` is on when the settings leave it out. */
  readonly syncsByDefault: boolean;

  /** Whether its tests run as root under the kernel that the editor runs on. */
  isRootHere(): Promise<boolean>;
  connect(visit: Visit): Promise<Host>;
  /** Finds IGT's programs on the target, after copying them if it does that. Undefined if there are none. */
  findPrograms(host: Host, local: LocalSide, visit: Visit): Promise<BuildLayout | undefined>;
  /** The build directory there, as far as it is known. */
  buildDirOn(host: Host, localBuildDir?: string): Promise<string | undefined>;
  /** The folder on this machine that its kernel was built in, if that is known. */
  kernelBuild?(cwd: string): string | undefined;
  /** Why the run should not go on after this result, if the target is to blame for it. */
  causeToStop?(result: TestResult): string | undefined;
  /** After a lost connection: a new one, or undefined if this target leaves going on to the user. */
  reconnect(visit: Visit): Promise<Host | undefined>;
}
