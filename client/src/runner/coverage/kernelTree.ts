// The kernel's build on this machine: whether it can give coverage, and which of its lines the author has changed.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { isAbsolute, join, relative, resolve } from 'node:path';
import { realPath } from '../../../../common/src/buildDir';
import { RunError } from '../errors';
import { textIn } from '../read/jobExtras';

export interface KernelTree {
  build: string;
  /** Differs from `build` after `make O=`. */
  source: string;
  /** The gcov that fits its compiler. */
  gcov: string;
}

export interface KernelChanges {
  /** The git revision that they are counted from, for messages. */
  base: string;
  /** The changed lines of each file. */
  lines: Record<string, number[]>;
}

/** Older ones cannot write JSON. */
const OLDEST_GCC = 9;

export const INSTRUMENT = 'Add "GCOV_PROFILE := y" to the Makefile of your driver, and build the kernel again.';

export const refusal = (message: string): RunError => new RunError('bad-launch', `No coverage: ${message}`);

const outputOf = (cwd: string, program: string, ...args: string[]): string | undefined => {
  const { status, stdout } = spawnSync(program, args, { cwd, encoding: 'utf8', maxBuffer: 1 << 28 });
  return status === 0 ? stdout.trimEnd() : undefined;
};

function gcovFor(config: string): string {
  const major = Math.floor(Number(/^CONFIG_GCC_VERSION=(\d+)/m.exec(config)?.[1]) / 10_000);
  if (!(major >= OLDEST_GCC)) throw refusal(`the kernel has to be built with gcc ${OLDEST_GCC} or later.`);
  const cross = /^CONFIG_CC_VERSION_TEXT="([\w.-]+-)gcc\b/m.exec(config)?.[1] ?? '';
  const names = [...new Set([cross, ''].flatMap((start) => [`${start}gcov-${major}`, `${start}gcov`]))];
  const majorOf = (name: string): number => Number(/\) (\d+)\./.exec(outputOf('/', name, '--version') ?? '')?.[1]);
  const gcov = names.find((name) => majorOf(name) === major);
  if (gcov) return gcov;
  throw refusal(`the kernel was built with gcc ${major}, and no gcov ${major} is on the PATH. It comes with that gcc.`);
}

/** Throws the remedy for whatever is missing. */
export function kernelTreeAt(folder: string | undefined): KernelTree {
  const name = 'Name the folder that the kernel was built in, with --kernel, or as "kernelSource" in igt.launch.';
  if (folder === undefined) throw refusal(`it needs the build tree of the target's kernel. ${name}`);
  const config = textIn(folder, '.config');
  if (!config) throw refusal(`${folder} has no .config. ${name}`);
  if (/^CONFIG_CC_IS_CLANG=y/m.test(config))
    throw refusal('the kernel was built with clang, whose counters gcov cannot read. Build it with gcc.');
  if (!/^CONFIG_GCOV_KERNEL=y/m.test(config)) {
    const options = join(__dirname, '../media/coverage-kernel.config');
    throw refusal(`the kernel lacks CONFIG_GCOV_KERNEL. Merge ${options} into its config. ${INSTRUMENT}`);
  }
  const build = realPath(folder);
  return {
    build,
    source: existsSync(join(build, 'source')) ? realPath(join(build, 'source')) : build,
    gcov: gcovFor(config),
  };
}

export const hasNotes = ({ build }: KernelTree): boolean =>
  Boolean(outputOf(build, 'find', '.', '-name', '*.gcno', '-print', '-quit'));

/** From the top of a tree. Undefined for a path that leads out of it. */
export function pathWithin(tree: string, path: string): string | undefined {
  const inside = relative(tree, resolve(tree, path));
  return !inside || inside.split('/')[0] === '..' || isAbsolute(inside) ? undefined : inside;
}

/** Since the branch left its upstream, or else the remotes, or else the last tag. Undefined if there are none. */
export function kernelChanges({ source }: KernelTree): KernelChanges | undefined {
  const git = (...args: string[]): string | undefined =>
    outputOf(source, 'git', '-c', 'core.quotePath=false', ...args) || undefined;
  // A kernel that was unpacked into another checkout is not what git knows there.
  if (!git('ls-files', 'Makefile')) return undefined;
  const upstream = git('rev-parse', '--abbrev-ref', '@{upstream}');
  const published = (): string | undefined =>
    git('for-each-ref', '--count=1', 'refs/remotes') &&
    (/^-(\w+)/m.exec(git('rev-list', '--boundary', '--abbrev-commit', 'HEAD', '--not', '--remotes') ?? '')?.[1] ??
      'HEAD');
  const base = upstream ?? published() ?? git('describe', '--tags', '--abbrev=0') ?? 'HEAD';
  const diff = git(
    'diff',
    '-U0',
    '--no-color',
    '--no-ext-diff',
    '--no-prefix',
    '--relative',
    git('merge-base', base, 'HEAD') ?? base,
    '--',
    '*.[ch]',
  );
  const lines = new Map<string, number[]>();
  for (const file of diff?.split(/^diff --git /m) ?? []) {
    const [, name] = /^\+\+\+ (?!\/dev\/null)([^\t\n]+)/m.exec(file) ?? [];
    const hunks = [...file.matchAll(/^@@ \S+ \+(\d+)(?:,(\d+))? @@/gm)];
    const own = hunks.flatMap(([, first, length = '1']) =>
      Array.from({ length: Number(length) }, (_, at) => Number(first) + at),
    );
    if (name && own.length) lines.set(name, own);
  }
  for (const name of git('ls-files', '--others', '--exclude-standard', '--', '*.[ch]')?.split('\n') ?? [])
    lines.set(
      name,
      textIn(source, name)
        .split('\n')
        .map((_, at) => at + 1),
    );
  return lines.size ? { base, lines: Object.fromEntries(lines) } : undefined;
}
