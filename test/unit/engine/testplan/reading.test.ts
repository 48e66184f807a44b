// What IGT reads from a comment. `npm run conformance` compares the same with IGT's own script.
import { expect, test } from 'vitest';
import { parseConfig } from '../../../../server/src/engine/testplan/config';
import { documentedIn } from '../../../../server/src/engine/testplan/expansion';
import { fieldValues } from '../../../../server/src/engine/testplan/fieldMap';
import { orderFields } from '../../../../server/src/engine/testplan/hierarchy';
import { readAsIgt } from '../../../../server/src/engine/testplan/parser';
import { plural } from '../../../../server/src/engine/testplan/plurals';
import { comment, CONFIG, config, field, FIELDS, HEAD } from '../../../support/samples';
import { at, openTree } from '../../../support/tree';

const plan = (text) =>
  Object.fromEntries(
    documentedIn(readAsIgt(text, parseConfig(CONFIG).fieldNames)).map((each) => [
      each.name,
      Object.fromEntries(fieldValues(each)),
    ]),
  );
const names = (...lines) => Object.keys(plan(HEAD + comment(...lines)));

test('a subtest inherits all but Description, and fields take any case, plurals and continuations', () => {
  const text = comment(
    'TEST: t',
    'CATEGORIES: Core',
    'Functionality: a',
    'Description: Of the test.',
    '',
    'SUBTEST: one',
    '',
    'SUBTESTS: two',
    'functionality: b',
    'Description:',
    '\tgoes on',
    '',
    'and on',
  );
  expect(plan(text)).toEqual({
    one: { Category: 'Core', Functionality: 'a' },
    two: { Category: 'Core', Functionality: 'b', Description: 'goes on and on' },
  });
});

test('values are sorted as strings, the first wildcard changes fastest, and lists may repeat', () => {
  expect(names('SUBTEST: %c-%llu', 'arg[1].values: b, a', 'arg[2].values: 8', 'arg[2].values: 1 6,, 8')).toEqual([
    'a-16',
    'b-16',
    'a-8',
    'b-8',
  ]);
});

test('a placeholder keeps its first line in the name and all of it in the text', () => {
  const read = plan(
    HEAD + comment('SUBTEST: size-%ld', 'Description: Of %arg[1], not myarg[1].', 'arg[1]: buffer size', '\tin bytes'),
  );
  expect(read).toEqual({
    'size-<buffer size>': { Functionality: 'fences', Description: 'Of <buffer size in bytes>, not myarg[1].' },
  });
});

test('code after a crowded comment end is read into the last field', () => {
  expect(plan(`${HEAD}/**\n * SUBTEST: a\n * Description: Text. */\nint x;\n/*\n * note\n */\n`).a.Description).toBe(
    'Text. */ int x; /* note',
  );
});

test('tags that IGT misses document nothing', () => {
  expect(names(' SUBTEST: indented', 'Subtest: lower', 'SUBTEST: read')).toEqual(['read']);
  expect(plan(`${HEAD}/** SUBTEST: a\n */\n/*\n * SUBTEST: b\n */\n`)).toEqual({});
});

test.each([
  ['category', 'categories'],
  ['run type', 'run types'],
  ['class', 'classes'],
  ['life', 'lives'],
  ['criterion', 'criteria'],
  ['description', 'description'],
  ['depends on', 'depends on'],
  ['gpu excluded', 'gpu excluded'],
])('the plural of %s is %s', (name, expected) => expect(plural(name)).toBe(expected));

test('nested fields give headings by depth, and the others follow by name', () => {
  const fields = { Zone: field({}, { Area: field() }), Issue: field(), Bare: {}, Description: field() };
  expect(orderFields(parseConfig(config(fields))).map(({ name, heading }) => (heading ? `# ${name}` : name))).toEqual([
    '# Zone',
    '# Area',
    'Bare',
    'Description',
    'Issue',
  ]);
});

function filled(rule, lists, ...subtests) {
  const fields = { ...FIELDS, Run: field({ mandatory: true, 'update-from-file': rule }) };
  const project = openTree({
    'test_config.json': config(fields),
    'a.c': HEAD + comment(...subtests.map((name) => `SUBTEST: ${name}`)),
    ...lists,
  });
  const file = project.test(at('a.c'));
  return file.describe(documentedIn(file.doc)).map(({ fields }) => fields.get('Run'));
}

test('lists add and take away values, and a blocked subtest may be left with none', () => {
  const rule = {
    'append-value-if-not-excluded': 'FULL',
    include: [{ BAT: 'in' }],
    exclude: [{ 'BAT, FULL': 'out' }],
    'exclude-type': 'regex-ignorecase',
  };
  const lists = { in: 'igt@a@fast # why\nigt@a@hang-S3\n', out: 'igt@.*@HANG-.*\nigt@a@slo\n' };
  expect(filled(rule, lists, 'fast', 'slow', 'hang-S3')).toEqual(['BAT, FULL', 'FULL', '']);
});

test('by default a subtest covers its dynamic subtests only where the entry names one', () => {
  const rule = { include: [{ BAT: 'in' }], 'default-if-not-excluded': 'FULL' };
  expect(filled(rule, { in: 'igt@a@one\nigt@a@two@x\n' }, 'one', 'one@x', 'two', 'two@y')).toEqual([
    'BAT',
    'FULL',
    'BAT',
    'BAT',
  ]);
});
