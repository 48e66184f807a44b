import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { placeAfter, snippetsFor } from '../../../client/src/editor/editing/snippets/definitions';
import { fieldChoices, readNeighbours, usualDriver } from '../../../client/src/editor/editing/snippets/neighbours';
import { readDialect, readMandatoryFields } from '../../../client/src/editor/editing/snippets/tree';

const today = { bareMacros: false, hasCloseDriver: true, hasKunit: true };
const body = (prefix, dialect, fields = []) => snippetsFor(dialect, fields).find((s) => s.prefix === prefix).body;

function tree(files) {
  const root = mkdtempSync(join(tmpdir(), 'igt-snippets-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  mkdirSync(join(root, 'lib'));
  for (const [path, text] of Object.entries(files)) writeFileSync(join(root, path), text);
  return root;
}

test('the header decides the spelling', async () => {
  const old = tree({ 'lib/igt_core.h': '#define igt_fixture for (;;)\n' });
  const current = tree({
    'lib/igt_core.h': '#define igt_fixture() for (;;)\n',
    'lib/drmtest.h': 'int drm_close_driver(int);',
    'lib/igt_kmod.h': 'void igt_kunit(const char *a, const char *b, const char *c);',
  });
  expect(await readDialect(old)).toEqual({ bareMacros: true, hasCloseDriver: false, hasKunit: false });
  expect(await readDialect(current)).toEqual(today);
});

test('an older tree gets no call spelling and no function that it lacks', () => {
  const old = { bareMacros: true, hasCloseDriver: false, hasKunit: false };
  expect(body('igt_new_test', today)).toContain('\nint igt_main()\n{');
  expect(body('igt_new_test', old)).toContain('\nigt_main\n{');
  for (const snippet of snippetsFor(old, [])) {
    expect(snippet.body).not.toMatch(/igt_(main|simple_main|fixture|subtest_group)\(|drm_close_driver|igt_kunit/);
  }
});

test('mandatory fields leave out Description and those filled from lists, and survive a broken config', async () => {
  const mandatory = { _properties_: { mandatory: true } };
  const filled = { _properties_: { mandatory: true, 'update-from-file': {} } };
  const fields = { Run: { ...filled, Area: { ...mandatory, Part: mandatory, Note: {} } }, Description: mandatory };
  const root = tree({ 'a.json': JSON.stringify({ fields }), 'b.json': '{ "fields": [null' });
  const configs = ['a.json', 'b.json', 'gone.json'].map((name) => join(root, name));
  expect(await readMandatoryFields(configs)).toEqual(['Area', 'Part']);
});

test("the tree's field names and values stay text in a snippet", () => {
  const fields = [
    { name: 'Cost $1', values: ['a, b', 'c|d'] },
    { name: 'Part', values: [] },
  ];
  expect(body('igt_doc_test', today, fields)).toContain(' * Cost \\$1: ${10|a\\, b,c\\|d|}\n * Part: ${11:TODO}\n */');
});

test('a new test takes its fields and its driver from the files that are named most like it', async () => {
  const file = (area, part, driver) =>
    `/**\n * TEST: t\n * Area: ${area}\n * Part: ${part}\n * SUBTEST: a\n * Note: n\n */\nint fd = drm_open_driver(${driver});\n`;
  const files = {
    'toy_exec_a.c': file('Core', 'queues', 'DRIVER_TOY'),
    'toy_exec_b.c': file('Core', 'fences', 'DRIVER_TOY'),
    'toy_exec_c.c': file('Power', 'resets', 'DRIVER_ANY'),
    ...Object.fromEntries([...'abcd'].map((end) => [`toy_kms_${end}.c`, file('Display', 'planes', 'DRIVER_ANY')])),
  };
  const root = tree(files);
  const paths = Object.keys(files).map((name) => join(root, name));
  const neighbours = await readNeighbours(join(root, 'toy_exec_new.c'), paths);
  expect(fieldChoices(neighbours, ['Area', 'Part', 'Note', 'Owner', 'Description'], ['Owner'])).toEqual([
    { name: 'Area', values: ['Core', 'Power'] },
    { name: 'Part', values: ['TODO', 'queues', 'fences', 'resets'] },
    { name: 'Owner', values: [] },
  ]);
  const snippet = snippetsFor(today, [], usualDriver(neighbours)).find(({ prefix }) => prefix === 'igt_new_test');
  expect(snippet.body).toMatch(/drm_open_driver\(\$\{\d+:DRIVER_TOY\}\)/);
  expect(await readNeighbours(join(root, 'other.c'), paths)).toHaveLength(7);
});

test.each([
  ['igt_', 'top'],
  ['int f(void) { return \'{\'; } /* { */\n// {\nchar *s = "{";\nigt', 'top'],
  ['int igt_main()\n{\n\tigt_', 'block'],
  ['int igt_main()\n{\n\tfd = igt_', undefined],
  ['/**\n * TEST: a\n * sub', 'comment'],
  ['/**\n * TEST: a\n * Description: sub', undefined],
  ['/**\n * kernel_doc:\n * sub', undefined],
])('the place after %j is %s', (text, place) => expect(placeAfter(text)).toBe(place));
