import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { placeAfter, PLAIN_HABITS, snippetsFor } from '../../../client/src/editor/editing/snippets/definitions';
import { fieldChoices, readNeighbours } from '../../../client/src/editor/editing/snippets/neighbours';
import { habitsAround } from '../../../client/src/editor/editing/snippets/habits';
import { withDefaults } from '../../conformance/snippets.mjs';
import { readDialect, readMandatoryFields } from '../../../client/src/editor/editing/snippets/tree';

const today = { bareMacros: false, hasCloseDriver: true, hasKunit: true };
const body = (prefix, dialect, fields = []) =>
  snippetsFor(dialect, { ...PLAIN_HABITS, fields }).find((s) => s.prefix === prefix).body;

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
  for (const snippet of snippetsFor(old, PLAIN_HABITS)) {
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

test('a new test takes its fields from the files that are named most like it', async () => {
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
  expect(await readNeighbours(join(root, 'other.c'), paths)).toHaveLength(7);
});

/** The text of a new test beside some others, from its first include. */
async function newTestBeside(texts, configs = []) {
  const root = tree(Object.fromEntries(texts.map((text, at) => [`toy_${at}.c`, text])));
  const binaries = texts.map((_, at) => ({ place: { path: join(root, `toy_${at}.c`) }, configs: ['a.json'] }));
  const habits = await habitsAround(join(root, 'toy_new.c'), configs, binaries);
  return withDefaults(snippetsFor(today, habits).find(({ prefix }) => prefix === 'igt_new_test').body);
}

const neighbour = (top, locals, first, last) => {
  const fixture = (lines) => `\tigt_fixture() {\n${lines.map((line) => `\t\t${line};\n`).join('')}\t}\n`;
  return `${top}\nint igt_main()\n{\n${locals.map((line) => `\t${line};\n`).join('')}\n${fixture(first)}${fixture(last)}}\n`;
};

test('a new test has the steps that most neighbours share, whatever they call their variables', async () => {
  const own = 'static void prepare(int fd)\n{\n}\n';
  const steps = (fd, screen) => [
    [
      `${fd} = drm_open_driver_master(DRIVER_TOY)`,
      `prepare(${fd})`,
      `err = probe(${fd})`,
      'igt_require(err == 0)',
      `toy_require(&${screen}, ${fd})`,
    ],
    [`toy_fini(&${screen})`, `close(${fd})`],
  ];
  const text = await newTestBeside(
    [
      neighbour(`#include "toy.h"\n${own}`, ['toy_t screen', 'int card, err'], ...steps('card', 'screen')),
      neighbour(
        `#include "toy.h"\n#include "rare.h"\ntypedef struct {\n\tint drm_fd;\n\ttoy_t screen;\n} data_t;\n${own}`,
        ['data_t data = {}', 'int err'],
        ...steps('data.drm_fd', 'data.screen'),
      ),
      neighbour('', ['int fd'], ['fd = drm_open_driver(DRIVER_ANY)'], []),
    ],
    [{ path: 'a.json', fields: [] }],
  );
  expect(text).toContain(' * SUBTEST: basic');
  expect(text.slice(text.indexOf('#include'))).toBe(`#include "igt.h"
#include "toy.h"

int igt_main()
{
\ttoy_t screen;
\tint fd = -1;

\tigt_fixture() {
\t\tfd = drm_open_driver_master(DRIVER_TOY);
\t\ttoy_require(&screen, fd);
\t}

\tigt_subtest("basic") {
\t\tigt_assert_fd(fd);
\t}

\tigt_fixture() {
\t\ttoy_fini(&screen);
\t\tdrm_close_driver(fd);
\t}
}
`);
});

test("under no config, it has igt_describe and no testplan comment, and opens the neighbours' own device", async () => {
  const other = neighbour('', ['struct toy *dev = NULL'], ['dev = toy_open()'], ['toy_close(dev)']);
  const text = await newTestBeside([other, other]);
  expect(text).toMatch(
    /IGT_TEST_DESCRIPTION[^]*struct toy \*dev = NULL;[^]*dev = toy_open\(\);[^]*igt_describe\(.*\n\tigt_subtest\("basic"\)[^]*toy_close\(dev\)/,
  );
  expect(text).not.toMatch(/TEST:|\bfd\b/);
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
