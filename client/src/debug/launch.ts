import type { RunRequest } from '../runner/request';

export type { Target } from '../runner/target';

/**
 * A launch configuration of type `igt`, as the adapter takes it. The other attributes are documented in
 * runner/request.ts and runner/target.ts. The editor replaces a target's name with its entry in `igt.targets`.
 */
export interface LaunchArguments extends RunRequest {
  /** Run under igt_runner. Without it, the tests, which must be of one binary, run under gdb. */
  noDebug?: boolean;
  /** The gdb on this machine, such as `gdb-multiarch`. Default: `gdb`. */
  gdb?: string;
  /** The gdbserver on the target. Default: `gdbserver`. */
  gdbserver?: string;
  /** gdb commands to run before the test starts. */
  gdbCommands?: string[];
}
