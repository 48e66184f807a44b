import fc from 'fast-check';
import { expect, it } from 'vitest';
import { main, namesOf, open, read, spansOf, TEST } from './support';
import { runs } from '../../../support/runs';

const SAMPLE = `/** TEST: sample */
#define EACH(n, t) for (typeof(*t) *n = t; n->name; n++) // rows
enum { BUSY = 1 << 0, HANG };
static const struct row { const char *name; unsigned flags : 2; } rows[] = { { "idle" }, { .name = "busy", BUSY }, {} };
static void add(const char *verb)
{
	char name[32];
	EACH(r, rows) {
		snprintf(name, sizeof(name), "%s-%s", verb, r->name);
		switch (r->flags) { case HANG: continue; default: break; }
		igt_subtest_f(/* name */ "%s", name) { IGT_CORK_FENCE(c); igt_cork_plug(&c, 0); }
	}
}
int igt_main()
{
#ifdef HAVE_X
	igt_describe("More");
#endif
	igt_subtest_group() { add("wait"); }
	igt_subtest("last") igt_dynamic("d") igt_kmod_unload("m");
}
`;

it('only moves spans after an edit in a comment', () => {
  const { reader, edit, textAt } = open(SAMPLE);
  const before = reader.read(TEST);
  const { subtests } = before;
  const texts = spansOf(before).map(textAt);
  const after = edit(SAMPLE.replace('TEST: sample', 'TEST: a longer\n * name'));
  expect(after.subtests).toBe(subtests);
  expect(spansOf(after).map(textAt)).toEqual(texts);
});

it('reads again when an edit ends a comment', () => {
  const { edit } = open('');
  edit(main('/* igt_subtest("a") {} */'));
  expect(namesOf(edit(main('/* */ igt_subtest("a") {} /* */')))).toBe('a');
});

it('reads again when the only main of a broken file stands in the edited comment', () => {
  const { edit, textAt } = open('');
  const broken = (comment) => `void f(void) {\n/* ${comment} */\n`;
  edit(broken('a\nint igt_main()'));
  expect(textAt(edit(broken('a longer note\nint igt_main()')).main)).toBe('igt_main');
  expect(edit(broken('a longer note\nint other()')).hasMain).toBe(false);
  expect(edit(broken('a longer note\nint igt_main()')).hasMain).toBe(true);
});

it.each(['continue', 'break', 'return', 'goto'])('is incomplete where only a block follows %s', (keyword) => {
  const reading = read(main(`igt_subtest("a") {} ${keyword} {}`));
  expect([namesOf(reading), reading.complete]).toEqual(['a', false]);
});

it('notices a header that changes, appears or goes', () => {
  const { reader, edit } = open(main('igt_subtest(N) {}', '#include "n.h"'));
  expect(reader.read(TEST).complete).toBe(false);
  expect(namesOf(edit('#define N "a"', '/tree/lib/n.h'))).toBe('a');
  expect(namesOf(edit('#define N "b"', '/tree/lib/n.h'))).toBe('b');
  expect(namesOf(edit('#define N "c"', '/tree/tests/n.h'))).toBe('c');
  expect(namesOf(edit(undefined, '/tree/tests/n.h'))).toBe('b');
});

it('notices a helper source that appears', () => {
  const { reader, edit } = open(main('add();', 'void add(void);'));
  expect(reader.read(TEST).complete).toBe(false);
  expect(namesOf(edit('void add(void)\n{ igt_subtest("a") {} }', '/tree/tests/helper.c'))).toBe('a');
});

it('gives way to newer work, and starts afresh', () => {
  const { reader } = open(main('for (int i = 0; i < 9000; i++) ; igt_subtest("a") {}'));
  expect(reader.read(TEST, () => true)).toBeUndefined();
  expect(namesOf(reader.read(TEST))).toBe('a');
});

it('lists no wrong name while a file is typed', () => {
  const { edit } = open('');
  for (let end = 0; end <= SAMPLE.length; end++) {
    const names = edit(SAMPLE.slice(0, end)).subtests.map(({ name }) => name);
    expect(['wait-idle', 'wait-busy', 'last']).toEqual(expect.arrayContaining(names));
  }
});

const fragment = fc.oneof(
  fc.constantFrom(...'{}()[];,"\'#\\*&=\n', '/*', '*/', '//', '##', '...', '\n#if ', '\n#else\n', '\n#define a', 'R"'),
  fc.constantFrom(...SAMPLE.split(/\b/)),
  fc.string({ unit: 'binary', maxLength: 3 }),
);
const edits = fc.array(fc.tuple(fc.nat(SAMPLE.length), fc.nat(6), fragment), { minLength: 1, maxLength: 5 });

it('never throws, keeps spans in the file, and ends any edits as a fresh start would', () => {
  const summary = (reading) => [namesOf(reading), reading.complete, spansOf(reading), reading.events];
  const property = fc.property(edits, (changes) => {
    let text = SAMPLE;
    const { reader, edit } = open(text);
    reader.read(TEST);
    for (const [at, removed, added] of changes) {
      text = text.slice(0, at) + added + text.slice(at + removed);
      const reading = edit(text);
      expect(spansOf(reading).filter(({ start, end }) => !(0 <= start && start <= end && end <= text.length))).toEqual(
        [],
      );
      expect(summary(reading)).toEqual(summary(read(text)));
    }
    reader.disruptions(TEST, 'last');
  });
  fc.assert(property, runs(150, 4));
});
