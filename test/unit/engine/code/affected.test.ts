// Which subtests a change affects.
import { describe, expect, test } from 'vitest';
import { affectedSubtests } from '../../../../server/src/engine/workspace/affectedSubtests';
import { at, openTree } from '../../../support/tree';

const TREE = {
  'lib/igt_core.h': '',
  'lib/fence.h': `
#define TIMEOUT 5
#define for_each_ring(r) for (r = 0; r < ring_count(); r++)
struct fence { int fd; };
struct ops { void (*flush)(void); };
extern const struct ops fence_ops;
int fence_wait(struct fence *fence);
int ring_count(void);
void open_device(void);
void unused(void);
`,
  'lib/fence.c': `
#include "fence.h"
static int poll_once(int fd) { return fd + TIMEOUT; }
int fence_wait(struct fence *fence) { return poll_once(fence->fd); }
static void flush_all(void) { sync(); }
const struct ops fence_ops = { .flush = flush_all };
int ring_count(void) { return probe(4); }
void open_device(void) { mount(); }
void unused(void) { idle(); }
`,
  'tests/a.c': `
#include "fence.h"

#define ROUNDS 10
static int level;

/* Waits. */
static void test_wait(void) { struct fence fence = { 1 }; fence_wait(&fence); }
static void test_spin(int count) { spin(count, ROUNDS); }
static void test_level(void) { report(level); }
static void fast(void) { hurry(); }
static void slow(void) { dawdle(); }

static const struct { const char *name; int size; void (*run)(void); } modes[] = {
	{ "fast", 64, fast },
	{ "slow", 128, slow },
};

int igt_main()
{
	int ring;

	igt_fixture() { open_device(); }

	igt_describe("Waits.");
	igt_subtest("wait") test_wait();
	igt_subtest("spin") test_spin(3);
	igt_subtest("flush") fence_ops.flush();
	level = 7;
	igt_subtest("level") test_level();
	igt_subtest_with_dynamic("rings")
		for_each_ring(ring) igt_dynamic_f("%d", ring) touch(ring);
	for (int i = 0; i < 2; i++) {
		igt_subtest_f("run-%s", modes[i].name) modes[i].run();
		igt_subtest_f("size-%s", modes[i].name) fill(modes[i].size);
	}
}
`,
  'tests/b.c': `
#include "fence.h"
static int poll_once(int fd) { return fd; }
int igt_main() { igt_subtest("own") poll_once(1); }
`,
  'tests/simple.c': '#include "fence.h"\nint igt_simple_main() { ring_count(); }\n',
};

const ALL_OF_A = 'a@flush a@level a@rings a@run-fast a@run-slow a@size-fast a@size-slow a@spin a@wait';

function affectedBy(edits, tree = TREE) {
  const disk = openTree({ ...tree }).files.disk;
  return affectedSubtests(openTree({ ...tree, ...edits }), { disk, changed: Object.keys(edits).map(at) }).binaries;
}

function edit(file, from, to, tree = TREE) {
  expect(tree[file]).toContain(from);
  return { [file]: tree[file].replace(from, to) };
}

const namesOf = (affected) =>
  affected
    .flatMap(({ subtests }) => [...subtests.keys()])
    .join(' ')
    .replaceAll('igt@', '');

describe('a change in a test', () => {
  test.each([
    ['a helper', 'spin(count,', 'spin(count + 1,', 'a@spin'],
    ['a body', 'test_spin(3)', 'test_spin(4)', 'a@spin'],
    ['a macro', 'ROUNDS 10', 'ROUNDS 11', 'a@spin'],
    ['a value in a row', '"slow", 128', '"slow", 256', 'a@size-slow'],
    ['a function in a row', 'dawdle()', 'rest()', 'a@run-slow'],
    ['a name in a row', '"slow"', '"lazy"', 'a@run-lazy a@size-lazy'],
    ['a variable that a helper reads', 'level = 7', 'level = 8', 'a@level'],
    ['a fixture', 'open_device();', 'open_device(); reset();', ALL_OF_A],
    ['a new subtest', 'level = 7;', 'level = 7; igt_subtest("new") test_wait();', 'a@new'],
    ['a removed subtest', 'igt_subtest("spin") test_spin(3);', '', ''],
    ['a comment', 'Waits. */', 'Waits\n * for long. */', ''],
    ['a description', '"Waits."', '"Waits for long."', ''],
    ['blanks', '{ hurry(); }', '\n{\n\thurry( );\n}', ''],
    [
      'the order of functions',
      'static void fast(void) { hurry(); }\nstatic void slow(void) { dawdle(); }',
      'static void slow(void) { dawdle(); }\nstatic void fast(void) { hurry(); }',
      '',
    ],
  ])('to %s', (_, from, to, names) => expect(namesOf(affectedBy(edit('tests/a.c', from, to)))).toBe(names));

  test('that is new affects all of it', () =>
    expect(namesOf(affectedBy({ 'tests/c.c': TREE['tests/b.c'] }))).toBe('c@own'));

  test('that cannot be followed affects the whole binary', () => {
    const [binary] = affectedBy(edit('tests/b.c', 'poll_once(1); }', 'poll_once(1; }'));
    expect(binary.complete).toBe(false);
    expect([...binary.subtests.keys()]).toContain('igt@b');
  });
});

describe('a change in the library', () => {
  test.each([
    ['a static function, whose name a test uses too', 'lib/fence.c', 'fd + TIMEOUT', 'fd - TIMEOUT', 'a@wait'],
    ['a macro', 'lib/fence.h', 'TIMEOUT 5', 'TIMEOUT 6', 'a@wait'],
    ['a type', 'lib/fence.h', 'int fd;', 'long fd;', 'a@wait'],
    ['a function behind a pointer', 'lib/fence.c', 'sync()', 'fsync()', 'a@flush'],
    ['a function that a macro calls', 'lib/fence.c', 'probe(4)', 'probe(5)', 'a@rings simple'],
    ['a function that a fixture calls', 'lib/fence.c', 'mount()', 'remount()', ALL_OF_A],
    ['a function that nothing calls', 'lib/fence.c', 'idle()', 'rest()', ''],
  ])('to %s', (_, file, from, to, names) => expect(namesOf(affectedBy(edit(file, from, to)))).toBe(names));

  test('comes with the chain of calls', () => {
    const [{ subtests }] = affectedBy(edit('lib/fence.h', 'TIMEOUT 5', 'TIMEOUT 6'));
    expect(subtests.get('igt@a@wait').text).toBe('test_wait → fence_wait → poll_once → TIMEOUT, which changed');
  });

  test('cuts a very long chain before its end', () => {
    const steps = Array.from({ length: 99 }, (_, n) => `static void f${n + 1}(void) { f${n}(); }\n`).join('');
    const tree = {
      'tests/a.c': `static void f0(void) { sync(); }\n${steps}int igt_main() { igt_subtest("a") f99(); }\n`,
    };
    const [{ subtests }] = affectedBy(edit('tests/a.c', 'sync', 'pause', tree), tree);
    expect(subtests.get('igt@a@a').text).toMatch(/^f99 → f98 → .* f78 → … → f0, which changed$/);
  });
});
