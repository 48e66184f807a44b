// A rename changes names, and nothing else. And a list's line is only changed to the test that it meant.
import { expect, test } from 'vitest';
import { applyEdits } from '../../../../server/src/engine/text/edit';
import { renameSubtests } from '../../../../server/src/engine/workspace/rename';
import { calls, comment, HEAD, main } from '../../../support/samples';
import { at, findings, openTree } from '../../../support/tree';

function rename(text, names) {
  const project = openTree({ 'a.c': text });
  const { edits, notes } = renameSubtests(project, project.test(at('a.c')), new Map(Object.entries(names)));
  return { text: applyEdits(text, edits), notes };
}

const ROWS =
  'static const struct row { int flags; const char *name, *path; } rows[] = { { 0, "delay_ms", "p" }, { } };\n';
const eachRow = (body) => main(`for (const struct row *r = rows; r->name; r++) igt_subtest_f("%s", r->name) ${body}`);

test.each([
  [
    'a variable',
    main('const char *attr = "delay_ms";', 'igt_subtest(attr) igt_sysfs_get_u32(0, attr);'),
    'igt_sysfs_get_u32 on line 5',
  ],
  ['an array', main('const char *all[] = { "delay_ms" };', 'igt_subtest(all[0]) open(all[0], 0);'), 'open'],
  ['a member', ROWS + eachRow('open(r->name, 0);'), 'open'],
  [
    'a designated member',
    ROWS.replace('0, "delay_ms", "p"', '.name = "delay_ms"') + eachRow('open(r->name, 0);'),
    'open',
  ],
  [
    'a row that is handed on',
    `${ROWS}static void get(const struct row *it) { open(it->name, 0); }${eachRow('get(r);')}`,
    'open',
  ],
  [
    'a parameter',
    `static void one(int n, const char *s) { igt_subtest(s) open(s, n); }${main('one(1, "delay_ms");')}`,
    'open',
  ],
  ['a buffer', ROWS + eachRow('{ char path[99]; snprintf(path, 99, "/sys/%s", r->name); open(path, 0); }'), 'open'],
  ['a constant', `#define ATTR "delay_ms"\n${main('igt_subtest(ATTR) open(ATTR, 0);')}`, 'open'],
  [
    'a result',
    `static const char *attr(void) { return "delay_ms"; }${main('igt_subtest(attr()) open(attr(), 0);')}`,
    'open',
  ],
  ['a comparison', ROWS + eachRow('{ if (!strcmp(r->name, "delay_ms")) sleep(1); }'), 'strcmp'],
  ['a KUnit suite', main('igt_kunit("module", "delay_ms", NULL);'), 'igt_kunit'],
  [
    'a pasted argument',
    `#define CASE(n) igt_subtest(#n) check_##n()\n${main('CASE(delay_ms);')}`,
    "macro's argument, and is also used by CASE",
  ],
  [
    'an argument that is a value too',
    `#define ROW(n) { n, #n }\n${ROWS.replace('{ 0, "delay_ms", "p" }', 'ROW(delay_ms)')}${eachRow(';')}`,
    'ROW',
  ],
  [
    'an argument whose string is used',
    `#define CASE(n) igt_subtest(#n) open(#n, 0)\n${main('CASE(delay_ms);')}`,
    'open',
  ],
])('is refused where %s has another use, which it names', (_, text, user) =>
  expect(() => rename(text, { delay_ms: 'wait_ms' })).toThrow(user),
);

test.each([
  ['logged', ROWS + eachRow('igt_assert_f(r->flags, "%s\\n", r->name);')],
  ['beside a member that is used', ROWS + eachRow('open(r->path, 0);')],
  ["named as another struct's member", `${ROWS}void f(struct engine *e) { open(e->name, 0); }${eachRow(';')}`],
  [
    "named as another function's variable",
    `void f(const char *s) { open(s, 0); }${main('const char *s = "delay_ms";', 'igt_subtest(s) { }')}`,
  ],
  ['only made a string by its macro', `#define CASE(n) igt_subtest(#n)\n${main('CASE(delay_ms) { }')}`],
])('goes ahead where the string is %s', (_, text) =>
  expect(rename(text, { delay_ms: 'wait_ms' })).toEqual({ text: text.replace('delay_ms', 'wait_ms'), notes: [] }),
);

test("never makes a macro's argument something that is not C", () => {
  const text = `#define CASE(n) igt_subtest(#n)\n${main('CASE(front_door) { }')}`;
  expect(() => rename(text, { front_door: 'front-door' })).toThrow('would not be C');
});

test.each([
  ['as a member', '#define CASE(n) igt_subtest(#n) { regs.n = 1; }'],
  ['through a pointer', '#define CASE(n) igt_subtest(#n) { regs->n = 1; }'],
  [
    'in another definition',
    '#ifdef NEW\n#define CASE(n) igt_subtest(#n) { n(); }\n#else\n#define CASE(n) igt_subtest(#n) { }\n#endif',
  ],
])("refuses a macro's argument that is also used %s", (_, macro) => {
  expect(() => rename(`${macro}\n${main('CASE(DR1)')}`, { DR1: 'dr1' })).toThrow('is also used by CASE');
});

test('warns of a use that it cannot rule out', () => {
  const text = `${ROWS}void f(void *data) { open(cast(data)->name, 0); }${eachRow('f(r);')}`;
  expect(rename(text, { delay_ms: 'wait_ms' }).notes).toEqual(['"delay_ms" may also be used by open on line 2.']);
});

test.each([
  [
    'in its column',
    ['@idle:      at rest', '@busy:      at work'],
    'quiet',
    ['@quiet:     at rest', '@busy:      at work'],
  ],
  [
    'with tabs',
    ['@idle:\t\tat rest', '@busy:\t\tat work'],
    'rather-quiet',
    ['@rather-quiet:\tat rest', '@busy:\t\tat work'],
  ],
  [
    'where a tab is followed by a blank',
    ['@idle:        at rest', '@busy:\t at work'],
    'quiet',
    ['@quiet:       at rest', '@busy:\t at work'],
  ],
  [
    'by moving the others along',
    ['@idle:  at rest', '@busy:  at', '        work'],
    'sleeping',
    ['@sleeping: at rest', '@busy:     at', '           work'],
  ],
  ['or unaligned, if it was', ['@idle: at rest', '@busy: at work'], 'id', ['@id: at rest', '@busy: at work']],
])('keeps an arg list aligned %s', (_, before, to, after) => {
  const file = (lines, first) => HEAD + comment('SUBTEST: x-%s', 'arg[1]:', ...lines) + calls(`x-${first}`, 'x-busy');
  expect(rename(file(before, 'idle'), { 'x-idle': `x-${to}` }).text).toBe(file(after, to));
});

test('breaks a line of values that grows too long', () => {
  const values = [...'abcdefgh'].map((letter) => letter.repeat(8));
  const text = HEAD + comment('SUBTEST: %s', `arg[1].values: ${values.join(', ')}`) + calls(...values);
  const lines = rename(text, { aaaaaaaa: 'a'.repeat(20) }).text.match(/^ \* arg.*/gm);
  expect(lines.map((line) => line.length <= 100)).toEqual([true, true]);
});

test.each([
  ['igt@gem_pin', undefined],
  ['igt@gem_eio@suspend-s4', undefined],
  ['igt@gem_eio@pipe-b', undefined],
  ['igt@gem_eio@read', undefined],
  ['igt@gem_eio@basic', undefined],
  ['igt@gem_eio@in-flight-external', undefined],
  ['igt@gem_ieo', 'igt@gem_eio'],
  ['igt@gem_eio@supsend-s3', 'igt@gem_eio@suspend-s3'],
  ['igt@gem_eio@in_flight_internal', 'igt@gem_eio@in-flight-internal'],
  ['igt@gem_eio@hpd-storm', 'igt@gem_eio_hpd@hpd-storm'],
])('for %s in a list, the fix offers %s', (line, meant) => {
  const tests = {
    'gem_eio.c': calls('suspend-s3', 'pipe-a', 'pread', 'in-flight-internal'),
    'gem_eio_hpd.c': calls('basic', 'hpd-storm'),
  };
  const text = `${line}\nigt@gem_eio_hpd@basic\n`;
  const project = openTree({ ...tests, 'a.blocklist.txt': text, 'a.testlist': text });
  for (const list of ['a.blocklist.txt', 'a.testlist']) {
    const titles = findings(project, list)[0]
      .fixes()
      .map(({ title }) => title);
    expect(titles).toEqual([...(meant ? [`Change to "${meant}"`] : []), 'Remove this line']);
  }
});
