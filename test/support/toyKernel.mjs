// A program built with --coverage, laid out as a kernel's tree. It writes its counters where a kernel's would be.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export const LAMP = 'drivers/lamp.c';

const SOURCE = `#include <string.h>

int main(int argc, char **argv)
{
	if (!strcmp(argv[1], "on"))
		return 0; /* on */
	if (!strcmp(argv[1], "off"))
		return 0; /* off */
	return 1; /* unknown */
}
`;

export const lineOf = (text) => SOURCE.split('\n').findIndex((line) => line.includes(text)) + 1;

/** Only what is counted after a write to `reset` stays, as in a kernel. */
const TEST = `#!/bin/sh
[ "$1" = --list-subtests ] && { echo on; echo off; exit; }
[ -s "$IGT_GCOV_DIR/reset" ] && find "$IGT_GCOV_DIR" -name '*.gcda' -delete
: >"$IGT_GCOV_DIR/reset"
echo "Starting subtest: $2"
GCOV_PREFIX=$IGT_GCOV_DIR "$LAMP" "$2"
echo "Subtest $2: SUCCESS (0.000s)"
`;

/** The last commit lacks the lines for "off" and for an unknown word. With `output` it is built as by `make O=`. */
export function makeToyKernel(folder, { output = '.' } = {}) {
  const [source, counters] = [join(folder, 'linux'), join(folder, 'counters')];
  const build = join(source, output);
  const write = (path, text) => (mkdirSync(dirname(path), { recursive: true }), writeFileSync(path, text));
  const sh = (command, cwd = source) => execFileSync('sh', ['-ec', command], { cwd, encoding: 'utf8' });
  write(join(source, 'Makefile'), '');
  write(join(source, LAMP), SOURCE.replace(/.*("off"|off \*|unknown).*\n/g, ''));
  sh('git init -q; git add -A; git -c user.name=test -c user.email=test@example.invalid commit -qm base');
  write(join(source, LAMP), SOURCE);
  write(join(source, 'drivers/plug.c'), 'int plug;\n');
  write(join(build, '.config'), `CONFIG_GCOV_KERNEL=y\nCONFIG_GCC_VERSION=${parseInt(sh('gcc -dumpversion'))}0000\n`);
  write(join(counters, 'reset'), '');
  if (output !== '.') sh(`ln -s '${source}' source`, build);
  const compile = () =>
    sh(
      `mkdir -p drivers; gcc --coverage -c '${output === '.' ? LAMP : join(source, LAMP)}' -o drivers/lamp.o; gcc --coverage drivers/lamp.o -o lamp`,
      build,
    );
  compile();
  return { source, build, counters, compile, test: TEST, env: { IGT_GCOV_DIR: counters, LAMP: join(build, 'lamp') } };
}
