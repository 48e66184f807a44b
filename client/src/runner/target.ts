/** Where and how tests run. An empty target is this machine, as the current user. */
export interface Target {
  /** Shown in the picker and in messages. */
  name?: string;
  /** `host` or `user@host`, as the system's ssh knows it. Its config, agent and jump hosts apply. */
  ssh?: string;
  /** More arguments for ssh, such as `["-p", "2222"]`. */
  sshArgs?: string[];
  /** Run as root through `sudo -n`, which must work without a password. */
  sudo?: boolean;
  /**
   * IGT's build directory or install prefix on the target. Over ssh, a relative path starts at the home folder.
   * Default: the path of the local build directory or, with `copy`, `.cache/igt-testplan/build`.
   */
  buildDir?: string;
  /** Over ssh: before each run, copy the fresh binaries, libigt and the runner to `buildDir` with rsync. */
  copy?: boolean;
  /** Environment of the tests. The launch configuration's `env` wins over it. */
  env?: Record<string, string>;
  /** An IGT device filter, such as `pci:vendor=intel,card=0`. It becomes IGT_DEVICE. */
  device?: string;
  /** Values for `--hook`, such as `pre-subtest:dmesg -C`. */
  hooks?: string[];
  /** Seconds that one subtest may take. Not applied while debugging. */
  perTestTimeout?: number;
  /** Seconds that a test may stay silent. Not applied while debugging. */
  inactivityTimeout?: number;
  /** Seconds after which no further test starts. */
  overallTimeout?: number;
  /** Write results through to disk, so that they survive a crash. Default: true with `ssh` or `sudo`. */
  sync?: boolean;
  /** More arguments for igt_runner, such as `["--abort-on-monitored-error=taint"]`. */
  runnerArgs?: string[];
}

export function describeTarget(target: Target): string {
  return target.name ?? (target.ssh ?? 'this machine') + (target.sudo ? ' (sudo)' : '');
}
