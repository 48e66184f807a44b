// Slips in a test's blocks, against the compiler and tests/igt_command_line.sh. Only a sample of our own is run.
import { join } from 'node:path';
import { copySources, run, writeFiles } from '../bench/programs.mjs';
import { startCommands } from './conversation.mjs';
import { randomFrom } from './slips.mjs';
import { compileCommand } from './snippets.mjs';
import { verdict } from './verdicts.mjs';

const FILE = 'tests/sample_blocks.c';
const SAMPLE = `#include "igt.h"

static const char *const sizes[] = { "small", "large" };

int igt_main()
{
	int ready __maybe_unused = 0;

	igt_fixture() {
		ready = 1;
		igt_require(ready);
	}
	igt_describe("One.");
	igt_subtest("first") {
		igt_info("first\\n");
		igt_assert(ready);
	}
	igt_subtest_group() {
		igt_fixture() {
			ready++;
			igt_skip_on(ready > 2);
		}
		for (int i = 0; i < ARRAY_SIZE(sizes); i++) {
			igt_describe("Each size.");
			igt_subtest_f("size-%s", sizes[i]) {
				igt_fork(child, 1) {
					igt_assert_eq(ready, 2);
				}
				igt_waitchildren();
			}
		}
	}
	igt_describe("Dynamic.");
	igt_subtest_with_dynamic("last") {
		igt_dynamic("inner") {
			ready--;
			igt_assert(ready);
		}
	}
}`.split('\n');

const depthOf = (line) => /^\t*/.exec(line)[0].length;
const endOf = (lines, at) => lines.findIndex((line, index) => index > at && depthOf(line) === depthOf(lines[at]));
const withHead = (change) => (lines, at, random) =>
  lines[at].endsWith('{') && lines.with(at, change(lines[at], random));

const SLIPS = {
  'no braces': (lines, at) =>
    lines[at].endsWith('{') && lines.with(at, lines[at].slice(0, -1)).with(endOf(lines, at), ''),
  'no head': withHead(() => '{'),
  'a semicolon': withHead((line) => line.replace(/ \{$/, '; {')),
  'the old spelling': withHead((line) => line.replace('()', '')),
  'another name': withHead((line, { pick }) =>
    line.replace(/".*"/, pick(['"first"', '"a b"', '"a.b"', '"size-large"'])),
  ),
  'another block': withHead((_, { pick }) =>
    pick([
      'igt_fixture() {',
      'igt_subtest("other") {',
      'igt_subtest_group() {',
      'igt_dynamic("other") {',
      'if (ready) {',
    ]),
  ),
  'a moved statement': (lines, at, { below }) =>
    lines[at].endsWith(';') && lines.with(at, '').toSpliced(8 + below(lines.length - 9), 0, lines[at]),
  'a doubled block': (lines, at) =>
    lines[at].endsWith('{') && lines.toSpliced(at, 0, ...lines.slice(at, endOf(lines, at) + 1)),
};

export async function* blocks({ igt, build, scratch, seed, slips }) {
  const tree = join(scratch, 'tree');
  copySources(igt, tree);
  writeFiles(scratch, { 'tests/test-list.txt': '' });
  const { compiler, flags, directory } = compileCommand(build);
  const link = [`-L${build}/lib`, `-Wl,-rpath,${build}/lib`, '-ligt', '-o', join(scratch, 'tests/sample_blocks')];
  const check = startCommands(tree);
  const random = randomFrom(seed);
  const tried = new Set([SAMPLE.join('\n')]);
  const totals = { uncompiled: 0, failing: 0 };
  try {
    for (let attempt = 0; tried.size <= slips && attempt < 100 * slips; attempt++) {
      const [kind, at] = [random.pick(Object.keys(SLIPS)), 8 + random.below(SAMPLE.length - 9)];
      const text = (SLIPS[kind](SAMPLE, at, random) || SAMPLE).join('\n');
      if (tried.has(text)) continue;
      tried.add(text);
      writeFiles(tree, { [FILE]: text });
      const asked = check.ask({ command: 'check', paths: [FILE], severity: 'error' });
      const compiles = !run(directory, compiler, [...flags, join(tree, FILE), ...link]).status;
      const script = compiles && run(scratch, 'sh', [join(igt, 'tests/igt_command_line.sh'), 'sample_blocks']);
      // At a name that it refuses, libigt ends the list early, and with success.
      const fails = script && (script.status || script.stderr.includes('Invalid subtest name'));
      const [error] = (await asked).json;
      totals.uncompiled += !compiles;
      totals.failing += Boolean(fails);
      yield verdict(`${kind} at line ${at + 1}: ${SAMPLE[at].trim()}`, [
        fails && !error && `the script fails, and we have no error:\n${text}`,
        compiles && !fails && error && `the script passes, and we say ${error.line} ${error.code}: ${error.message}`,
      ]);
    }
    console.log(
      `  Of ${tried.size - 1} slips, ${totals.uncompiled} do not compile, and ${totals.failing} fail the script`,
    );
  } finally {
    check.end();
  }
}
