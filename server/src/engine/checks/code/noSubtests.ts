import type { CodeContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const noSubtests = defineRule({
  code: 'no-subtests',
  severity: 'error',
  summary: 'An `igt_main` lists no subtest',
  explanation:
    '`meson test` fails on a test whose `--list-subtests` prints nothing. Fixtures do not run while a test lists ' +
    'its subtests, so a loop over a count that a fixture sets makes none.',
  example: {
    language: 'c',
    path: 'other/ports.c',
    text: `
static int ports;

int igt_main()
{
	igt_fixture()
		ports = 3;

	for (int port = 0; port < ports; port++)
		igt_subtest_f("port-%d", port) { }
}`,
  },
  fixByHand:
    'use `igt_subtest_with_dynamic` for what only the machine can tell, or `igt_simple_main` for a test without subtests.',
  checkCode,
});

function checkCode({ source, reading, functions }: CodeContext): RuleReport[] {
  const { main, subtests, complete, closed } = reading;
  if (!main || subtests.length || !complete || !closed || !source.slice(main).startsWith('igt_main')) return [];
  // `meson test` accepts an empty list from a test that exits as one without subtests does.
  if (functions.callsOf('exit', '_exit').some(({ within }) => !within)) return [];
  const hasCalls = functions.calls.some(({ block }) => block?.kind === 'subtest' || block?.kind === 'container');
  return [
    {
      span: main,
      problem: 'This test lists no subtest, which fails "meson test".',
      advice: hasCalls
        ? 'Listing runs no fixture, and reaches none of its igt_subtest calls.'
        : 'Add an igt_subtest, or use igt_simple_main.',
    },
  ];
}
