import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { placeAfter, snippetsFor } from '../../../client/src/snippets/catalogue';
import { readDialect, readMandatoryFields } from '../../../client/src/snippets/tree';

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

test.each([
  ['igt_', 'top'],
  ['int f(void) { return \'{\'; } /* { */\n// {\nchar *s = "{";\nigt', 'top'],
  ['int igt_main()\n{\n\tigt_', 'block'],
  ['int igt_main()\n{\n\tfd = igt_', undefined],
  ['/**\n * TEST: a\n * sub', 'comment'],
  ['/**\n * TEST: a\n * Description: sub', undefined],
  ['/**\n * kernel_doc:\n * sub', undefined],
])('the place after %j is %s', (text, place) => expect(placeAfter(text)).toBe(place));
