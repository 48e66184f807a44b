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
