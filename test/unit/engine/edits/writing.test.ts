// Writing comments from the code.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { coverExactly } from '../../../../server/src/engine/edits/cover';
import { comment, HEAD, main, TABLE_TEST } from '../../../support/samples';
import { fix, marks, openTree } from '../../../support/tree';

function written(text, title) {
  const project = openTree({ 'a.c': text });
  const result = fix(project, 'a.c', title);
  expect(marks(project, 'a.c')).toEqual([]);
  return result;
}

const loops = (...body) =>
  main(
    'const char *modes[] = { "idle", "busy", "hung" };',
    'for (int m = 0; m < 3; m++) for (int n = 1; n < 3; n++) {',
    ...body,
    '}',
  );

test('a full product is one entry, with the text of igt_describe_f', () => {
  const text = written(
    HEAD + loops('igt_describe_f("Wait %d times while %s.", n, modes[m]);', 'igt_subtest_f("%s-%d", modes[m], n) { }'),
    'Write',
  );
  expect(text).toContain(
    comment(
      'SUBTEST: %s-%d',
      'Description: Wait arg[2] times while arg[1].',
      '',
      'arg[1].values: idle, busy, hung',
      '',
      'arg[2].values: 1, 2',
    ),
  );
});

test('what is no product is split', () => {
  const text = written(HEAD + loops('if (m < 2 || n == 1) igt_subtest_f("%s-%d", modes[m], n) { }'), 'Write');
  expect(text.match(/SUBTEST: .*/g)).toHaveLength(2);
});

test('an empty suffix gets an entry of its own', () => {
  const text = written(
    HEAD +
      main(
        'const char *ends[] = { "", "-a", "-b" };',
        'for (int i = 0; i < 3; i++) igt_subtest_f("wait%s", ends[i]) { }',
      ),
    'Write',
  );
  expect(text.match(/SUBTEST: .*/g)).toEqual(['SUBTEST: wait', 'SUBTEST: wait%s']);
});

test("a table's own descriptions become the values' texts", () => {
  const table = 'struct { const char *name, *text; } t[] = { { "a", "The first." }, { "b", "Another." } };';
  const text = written(
    HEAD + main(table, 'for (int i = 0; i < 2; i++) { igt_describe(t[i].text); igt_subtest_f("x-%s", t[i].name) { } }'),
    'Write',
  );
  expect(text).toMatch(/Description: arg\[1\]\n.*\n.*\n.*\n \* @a:\t+The first\.\n \* @b:\t+Another\.\n/);
});

test('a new row or number extends the list that is there', () => {
  expect(written(TABLE_TEST.replace('"busy"', '"busy", "hung"'), 'Add "hung" to arg[1]')).toContain(
    'a busy engine\n * @hung:\thung\n',
  );
  expect(written(TABLE_TEST.replace('n <= 8', 'n <= 32'), 'Add "32" to arg[2]')).toContain('arg[2].values: 2, 8, 32\n');
});

test('a row that is not in every combination leaves the list alone', () => {
  const text = TABLE_TEST.replace('"busy"', '"busy", "hung"').replace(
    'igt_subtest_f',
    'if (i < 2 || n == 2) igt_subtest_f',
  );
  expect(written(text, 'Write')).toContain('SUBTEST: wait-hung-2\n');
});

test('a renamed row changes its value, and keeps its text', () => {
  expect(written(TABLE_TEST.replace('"busy"', '"loaded"'), 'Change to "loaded"')).toContain('@loaded:\ta busy engine');
});

test('a legacy file loses no word, whatever its texts hold', () => {
  const long = `Ends a comment */ or not. ${'It goes on and on. '.repeat(8)}Category: none`;
  const code = main(
    'igt_describe("All of the waits");',
    'igt_subtest_group() {',
    `igt_describe("${long}");`,
    'igt_subtest("wait") { }',
    'igt_subtest("poll") { }',
    '}',
  );
  const text = written(`#include "igt.h"\n\nIGT_TEST_DESCRIPTION("Waits on " "fences.");\n${code}`, 'Document all');
  const prose = text.slice(0, text.indexOf('IGT_TEST')).replace(/\n \* +/g, ' ');
  expect(prose).toMatch(/^#include "igt.h"\n\n\/\*\* TEST: a Functionality: TODO Description: Waits on fences\./);
  expect(prose).toContain(`All of the waits. ${long.replace('*/', '* /')}`);
});

const tuples = fc.uniqueArray(fc.tuple(...[0, 1, 2].map(() => fc.constantFrom('a', 'b', 'c'))), {
  minLength: 1,
  maxLength: 27,
  selector: String,
});

test('products cover any set of tuples exactly', () => {
  const spread = (product) =>
    product.reduce((heads, list) => heads.flatMap((head) => list.map((value) => head + value)), ['']);
  fc.assert(
    fc.property(tuples, (all) => {
      expect(coverExactly(all).flatMap(spread).sort()).toEqual(all.map((tuple) => tuple.join('')).sort());
    }),
    { seed: 1, numRuns: 200 },
  );
});

test('after any change of a table, the fixes bring the comments back in line', () => {
  const code = (rows) =>
    main(
      `const char *t[][3] = { ${rows.map((row) => `{ "${row.join('", "')}" }`).join(', ')} };`,
      'for (int i = 0; i < ARRAY_SIZE(t); i++) igt_subtest_f("%s-%s-%s", t[i][0], t[i][1], t[i][2]) { }',
    );
  fc.assert(
    fc.property(tuples, tuples, (before, after) => {
      const project = openTree({ 'a.c': written(HEAD + code(before), 'Write').replace(code(before), code(after)) });
      for (let round = 0; round < 60 && marks(project, 'a.c').length; round++) fix(project, 'a.c', '');
      expect(marks(project, 'a.c')).toEqual([]);
    }),
    { seed: 2, numRuns: 30 },
  );
});
