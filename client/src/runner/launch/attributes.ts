// The one definition of every launch attribute. Types and validation follow from it, and `npm run generate` writes it
// into package.json and the manual.
import * as v from 'valibot';
import { attribute, environment, filled, flag, listOf, text, textUnless, variableValue, wholeNumber } from './values';

export const DEFAULT_OUTPUT_LIMIT = 1_000_000;

const sshDestination = v.pipe(
  text,
  v.check(
    (value) => /^(\w[\w.+@-]*@)?[\w:][\w.+%:-]*$/.test(value),
    ({ input }) =>
      `is ${JSON.stringify(input)}, not a host or user@host. Put ports and options in "sshArgs" or in ~/.ssh/config`,
  ),
);

const hook = textUnless(
  /^($|[ \t\v\f\r#])/,
  'is empty or starts with a blank or "#", so igt_runner would lose it on resuming',
);

const runnerArgument = textUnless(
  /^(--?|--test-list(=.*)?|-d|--dry-run|-L|--list-all)$/s,
  'would keep igt_runner from running the chosen tests',
  textUnless(/^[ \t\n\v\f\r]*$/, "is blank, and igt_runner's metadata.txt cannot store that"),
);

export const VM_ATTRIBUTES = {
  kernel: attribute(
    filled,
    'A kernel build tree, a kernel image, or a folder with `boot/` and `lib/modules/`.',
    'A kernel that is installed on this machine',
  ),
  gpu: attribute(
    v.picklist(['vkms', 'virtio'], 'must be "vkms" or "virtio"'),
    'The display driver: `vkms` or `virtio`.',
    '`vkms` if the kernel has it',
  ),
  memory: attribute(
    v.union(
      [
        wholeNumber(64),
        v.pipe(v.string(), v.regex(/^[1-9]\d*[MG]?$/, 'must be a number of MiB, or a size such as "2G"')),
      ],
      'must be a number of MiB, or a size such as "2G"',
    ),
    'Memory, as a number of MiB or a size such as `2G`.',
    '1024',
  ),
  cpus: attribute(wholeNumber(1), 'The number of processors. Emulated ones take turns.', '2 with KVM, else 1'),
  append: attribute(text, "More words for the kernel's command line, such as `drm.debug=0x1e`."),
  qemuArgs: attribute(listOf(text), 'More arguments for QEMU.'),
  bootTimeout: attribute(wholeNumber(1), 'Seconds that the guest may take to boot.', '120'),
  hangTimeout: attribute(
    wholeNumber(),
    'Seconds without an answer after which the guest counts as hung. Use 0 while you debug the kernel itself.',
    '60',
  ),
};

const vmSchema = v.strictObject(VM_ATTRIBUTES);

/** getopt also takes the start of an option's name. */
const testArgument = textUnless(
  /^--(r(un?|un-[a-z]*)?(=.*)?|dy[a-z-]*(=.*)?|list-subtests|show-testlist|describe(=.*)?)$/s,
  'would keep the binary from running the chosen tests. Choose them with "tests"',
);

export const TARGET_ATTRIBUTES = {
  name: attribute(text, 'The name to show for this target.'),
  ssh: attribute(
    sshDestination,
    "The test machine, as `host` or `user@host`. The system's ssh is used, with its config, agent and jump hosts.",
  ),
  sshArgs: attribute(listOf(text), 'More arguments for ssh, such as `["-p", "2222"]`.'),
  sudo: attribute(flag, 'Run as root through `sudo -n`, which has to work without a password.'),
  vm: attribute(vmSchema, 'Run in a disposable virtual machine. `{}` is enough.'),
  buildDir: attribute(
    filled,
    "IGT's build directory or install prefix on the target. Over ssh, a relative path starts at the home folder.",
    'The local path or, with `copy`, `.cache/igt-testplan/build`',
  ),
  copy: attribute(
    flag,
    'Over ssh: before each run, copy the binaries, their libraries and data, and the runner there with rsync.',
  ),
  autoResume: attribute(
    wholeNumber(),
    'Over ssh: seconds to wait for a machine that was lost. When it is back, the run goes on with the next subtest.',
    'No wait',
  ),
  env: attribute(environment, 'Environment variables for the tests.'),
  device: attribute(variableValue, 'An IGT device filter, such as `pci:vendor=intel,card=0`. It sets `IGT_DEVICE`.'),
  hooks: attribute(listOf(hook), 'Values for `--hook`, which IGT has had since August 2024.'),
  perTestTimeout: attribute(wholeNumber(), 'Seconds that one subtest may take. It does not apply under gdb.'),
  inactivityTimeout: attribute(wholeNumber(), 'Seconds that a test may stay silent. It does not apply under gdb.'),
  overallTimeout: attribute(wholeNumber(), 'Seconds after which no further test starts.'),
  sync: attribute(
    flag,
    'Write results through to disk, so that they survive a crash. It slows a test that prints a lot.',
    'On with `ssh` or `sudo`',
  ),
  runnerArgs: attribute(
    listOf(runnerArgument),
    'More arguments for `igt_runner`. A blocklist after `-b` may be a file on this machine, relative to `cwd`.',
  ),
};

export const targetSchema = v.strictObject(TARGET_ATTRIBUTES);

/** Those that the setting `igt.launch` can give to every run. */
export const COMMON_ATTRIBUTES = {
  target: attribute(
    targetSchema,
    'Where to run. In the editor and in settings, this may also be the name of a built-in target or of one in `igt.targets`.',
    'This machine, as you',
  ),
  env: attribute(environment, "Environment variables for the tests, over the target's own."),
  args: attribute(listOf(testArgument), 'More arguments for the test binaries, such as `["--debug"]`.'),
  blocklists: attribute(
    listOf(filled),
    'Blocklist files on this machine. A test that one of their lines matches is left out.',
  ),
  baseline: attribute(
    filled,
    "Results to compare with: a results folder, a `results.json`, or DRM CI's `*-fails.txt`.",
    'In the editor, the pinned baseline, or else the previous result on the same target',
  ),
  resultsDir: attribute(
    filled,
    'The folder in which each run makes its results folder.',
    '`results` in the build directory, or `~/.local/state/igt-testplan/results` if that is read-only',
  ),
  outputLimit: attribute(
    wholeNumber(),
    'Characters of output shown for each test. Past it, only the end is shown. The results folder has all of it.',
    DEFAULT_OUTPUT_LIMIT.toLocaleString('en'),
  ),
  gdb: attribute(filled, 'The gdb on this machine, such as `gdb-multiarch`.', '`gdb`'),
  gdbserver: attribute(filled, 'The gdbserver on the target.', '`gdbserver`'),
  gdbCommands: attribute(
    listOf(text),
    'gdb commands to run before the test starts. Those that say where files are, such as `set sysroot`, run before gdb connects.',
  ),
};

export const LAUNCH_ATTRIBUTES = {
  tests: attribute(
    listOf(text),
    'The tests to run: `igt@binary`, `igt@binary@subtest` or `igt@binary@subtest@dynamic`. Subtests may hold `*`, `?` and `[...]`, and `*,!name` means all but one.',
  ),
  testlist: attribute(filled, 'A testlist file on this machine, whose tests run after those of `tests`.'),
  repeat: attribute(
    wholeNumber(1),
    'How many times to run the tests. It does not apply under gdb.',
    'Once, or with `untilFailure` no limit',
  ),
  untilFailure: attribute(flag, 'Repeat the tests, and stop after the first repeat in which one fails.'),
  failFast: attribute(flag, 'Start no test after the first failure. One that the baseline expects does not count.'),
  coverage: attribute(flag, 'Record which lines of the kernel each subtest executes. It needs `noDebug`.'),
  kernelSource: attribute(
    filled,
    "The build tree of the target's kernel, on this machine.",
    'The `kernel` of a virtual machine',
  ),
  noDebug: attribute(flag, 'Run under `igt_runner` rather than gdb.', 'Under gdb'),
  buildDir: attribute(
    filled,
    'The build directory or install prefix on this machine.',
    '`build`, else the build in or beside the tree that was built last',
  ),
  cwd: attribute(filled, 'A folder in the IGT tree. Relative paths start here.', 'The workspace folder'),
  build: attribute(
    v.union([flag, listOf(text)], 'must be true, false or an array of strings'),
    'Whether to rebuild the binaries first, or the command that does. In a command, `{buildDir}` and `{targets}` are filled in.',
    '`true`',
  ),
  resume: attribute(filled, 'The results folder of an interrupted run, to go on with.'),
  ...COMMON_ATTRIBUTES,
};

export const launchSchema = v.object(LAUNCH_ATTRIBUTES);

export type VmSettings = v.InferOutput<typeof vmSchema>;

/** A target as users write it. `targetOf` turns it into a `Target`. */
export type TargetSettings = v.InferOutput<typeof targetSchema>;

/** A launch configuration of type `igt`, after the editor has replaced a target's name with its settings. */
export type LaunchArguments = v.InferOutput<typeof launchSchema>;
