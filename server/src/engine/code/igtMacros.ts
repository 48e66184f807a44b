/** IGT's block macros. Their meaning is built in, so they are never expanded. */
export type BlockKind = 'subtest' | 'container' | 'dynamic' | 'fixture' | 'group' | 'fork' | 'multiFork' | 'helper';

export const BLOCKS: ReadonlyMap<string, BlockKind> = new Map([
  ['igt_subtest', 'subtest'],
  ['igt_subtest_f', 'subtest'],
  ['igt_subtest_with_dynamic', 'container'],
  ['igt_subtest_with_dynamic_f', 'container'],
  ['igt_dynamic', 'dynamic'],
  ['igt_dynamic_f', 'dynamic'],
  ['igt_fixture', 'fixture'],
  ['igt_subtest_group', 'group'],
  ['igt_fork', 'fork'],
  ['igt_multi_fork', 'multiFork'],
  ['igt_fork_helper', 'helper'],
]);

export const MAINS = ['igt_main', 'igt_main_args', 'igt_simple_main', 'igt_simple_main_args'];

/** Library functions that make a subtest for a kernel module. */
export const MODULE_TESTS: ReadonlySet<string> = new Set(['igt_kunit', 'igt_kselftests']);

export function words(list: string): ReadonlySet<string> {
  return new Set(list.trim().split(/\s+/));
}

export const DESCRIBES = words('igt_describe igt_describe_f');

const SKIPS = words('igt_skip __igt_skip_check igt_skip_on igt_skip_on_f igt_require igt_require_f');
const FAILURES =
  /^(?:igt_assert(?:_(?:f|fd|cmp\w+|(?:eq|neq|lte?)(?:_\w+)?))?|igt_fail(?:_on(?:_f)?)?|__igt_fail_assert)$/;

/** How one of libigt's own checks may end a test. */
export function outcomeOf(name: string): 'skip' | 'fail' | undefined {
  return SKIPS.has(name) ? 'skip' : FAILURES.test(name) ? 'fail' : undefined;
}
