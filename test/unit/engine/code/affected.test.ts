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

const affectedBy = (edits, tree = TREE) => judged(edits, tree).binaries;

function judged(edits, tree = TREE) {
  const disk = openTree({ ...tree }).files.disk;
  return affectedSubtests(openTree({ ...tree, ...edits }), { disk, changed: Object.keys(edits).map(at) });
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

describe('what libigt does for every test', () => {
  const tree = {
    'lib/igt_core.h':
      '#define igt_subtest(name) for (; begins(name); ends())\nint begins(char *name);\nvoid ends(void);\nvoid fails(void);\nvoid forks(void);\n',
    'lib/igt_core.c':
      '#include "batch.h"\nstatic void tidy(void) { reset_batches(); }\nint begins(char *name) { return 1; }\nvoid ends(void) { tidy(); }\n' +
      'void fails(void) { tidy(); }\nvoid forks(void) { count_batches(); }\n',
    'lib/batch.h':
      'struct batch { int size; };\nvoid reset_batches(void);\nvoid count_batches(void);\nvoid submit(void);\n',
    'lib/batch.c':
      '#include "batch.h"\nvoid reset_batches(void) { struct batch b; }\nvoid count_batches(void) { struct batch b; }\n' +
      'static void pack(void) { struct batch b; }\nstatic void deep(void) { pack(); }\nstatic void deeper(void) { deep(); }\nvoid submit(void) { deeper(); }\n' +
      'static int ids[] = { 1 };\nigt_constructor { use(ids); }\n',
    'tests/a.c':
      '#include "igt_core.h"\n#include "batch.h"\n' +
      'int igt_main() { igt_subtest("idle") fails(); igt_subtest("forks") forks(); igt_subtest("submits") { fails(); submit(); } }\n',
  };
  const reasons = (...change) =>
    [...affectedBy(edit(...change, tree), tree)[0].subtests].map(
      ([name, { direct, text }]) => `${name} ${direct} ${text}`,
    );

  test('is no direct way to a change, and a direct way is preferred to a shorter one', () =>
    expect(reasons('lib/batch.h', 'int size', 'long size')).toEqual([
      'igt@a@forks true forks → count_batches → batch, which changed',
      'igt@a@idle false fails → tidy → reset_batches → batch, which changed',
      'igt@a@submits true submit → deeper → deep → pack → batch, which changed',
    ]));

  test('includes taking a description', () => {
    const described = {
      ...tree,
      'lib/igt_core.h': `${tree['lib/igt_core.h']}void igt_describe_f(char *format);\n#define igt_describe(text) igt_describe_f(text)\n`,
      'lib/igt_core.c': `${tree['lib/igt_core.c']}void igt_describe_f(char *format) { keep(format); }\n`,
      'tests/a.c': `#include "igt_core.h"\nint igt_main() { igt_describe("Idles."); igt_subtest("idle") fails(); }\n`,
    };
    const listed = (...change) =>
      affectedBy(edit(...change, described), described).flatMap(({ subtests }) => [...subtests.keys()]);
    expect(listed('lib/igt_core.c', 'keep(', 'drop(')).toEqual(['igt@a@idle']);
    expect(listed('tests/a.c', 'Idles.', 'Rests.')).toEqual([]);
  });

  test('includes its constructors', () =>
    expect(reasons('lib/batch.c', '{ 1 }', '{ 2 }')).toEqual(
      ['forks', 'idle', 'submits'].map((name) => `igt@a@${name} false a constructor → ids, which changed`),
    ));
});

describe('a file that is not C', () => {
  const source = (body) =>
    `#include "x.h"\nint igt_main() { igt_subtest("one") ${body}; igt_subtest("two") idle(); }\n`;
  const tree = {
    'meson.build': "project('toy', 'c')\nconfig = configuration_data()\nsubdir('lib')\nsubdir('tests')\n",
    'lib/igt_core.h': '',
    'lib/x.h': 'void x(void);\nvoid y(void);\n',
    'lib/x.c': 'void x(void) { draw("logo.png"); }\n',
    'lib/y.c': 'void y(void) { }\n',
    'lib/stub.c': 'void y(void) { fail(); }\n',
    'lib/meson.build': `sources = ['x.c']
if get_option('real')
  sources += 'y.c'
else
  sources += 'stub.c'
endif
parts = []
foreach f : sources
  parts += static_library(f.underscorify(), f, c_args : ['-DDOMAIN=@0@'.format(f)])
endforeach
igt = declare_dependency(link_with : shared_library('igt', link_whole : parts))
shaders = custom_target('shaders', input : 'fill.asm', output : 'shaders.c', command : [find_program('assemble.py'), '-O1'])
gpu = declare_dependency(link_with : static_library('gpu', shaders))
`,
    'tests/meson.build': `progs = ['a', 'b']
more = { 'b' : [gpu] }
flags = { }
foreach prog : progs
  exe = executable(prog, prog + '.c', dependencies : [igt] + more.get(prog, []), c_args : flags.get(prog, []), install : true)
  custom_target(prog + '.testlist', command : [exe], output : prog + '.testlist')
endforeach
`,
    'tests/a.c': source('x()'),
    'tests/b.c': source('y()'),
    'tests/c.c': source('system("tools/peek --all")'),
    ...Object.fromEntries(
      ['lib/fill.asm', 'lib/assemble.py', 'lib/other.asm', 'data/logo.png', 'tools/peek.c', 'docs/a.txt'].map(
        (name) => [name, 'old'],
      ),
    ),
  };
  const B = 'b@one b@two';

  test.each([
    ["a generator's input", 'lib/fill.asm', 'old', 'new', B, ''],
    ['a generator', 'lib/assemble.py', 'old', 'new', B, ''],
    ["a generator's flag", 'lib/meson.build', '-O1', '-O2', B, ''],
    ["one test's flag", 'tests/meson.build', 'flags = { }', "flags = { 'a' : ['-DFAST'] }", 'a@one a@two', ''],
    ["a library's flag", 'lib/meson.build', '-DDOMAIN', '-DAREA', 'a@one b@one', ''],
    [
      'a flag for all',
      'meson.build',
      "subdir('lib')",
      "add_project_arguments('-DA')\nsubdir('lib')",
      `a@one a@two ${B}`,
      '',
    ],
    [
      'the choice between two sources',
      'lib/meson.build',
      "if get_option('real')",
      "if not get_option('real')",
      'b@one',
      '',
    ],
    ['one more test', 'tests/meson.build', "['a', 'b']", "['a', 'c', 'b']", 'c@one c@two', ''],
    ['where things are installed', 'tests/meson.build', 'install : true', 'install : false', '', ''],
    [
      'a comment and a message',
      'lib/meson.build',
      'parts = []',
      "# Each by itself.\nmessage('hi')\nparts = []",
      '',
      '',
    ],
    ['a tool that a test names', 'tools/peek.c', 'old', 'new', 'c@one c@two', ''],
    ['documents', 'docs/a.txt', 'old', 'new', '', ''],
    ['an image that the code names', 'data/logo.png', 'old', 'new', 'a@one', 'data/logo.png'],
    ['a file that no meson.build names', 'lib/other.asm', 'old', 'new', '', 'lib/other.asm'],
    ['what goes into config.h', 'meson.build', "subdir('lib')", "config.set('A', 1)\nsubdir('lib')", '', 'meson.build'],
    ['a meson.build that is broken', 'lib/meson.build', 'endif', '', '', 'lib/meson.build'],
  ])('%s', (_, file, from, to, names, untold) => {
    const affected = judged(edit(file, from, to, tree), tree);
    expect([namesOf(affected.binaries), affected.untold.join().replace('/tree/', '')]).toEqual([names, untold]);
  });
});
