// Valid configs, comments and CI lists, from a seed.

const WORDS = ['basic', 'Large', 'small', 'test', 'vm', 'bind', 'évict', 'S3', 'rotate', '(gt)', 'a:b', '10', '9', '*'];
const VALUES = ['a', 'B', 'big', 'big-x', 'x_y', 'Z9', '2', '16', '128'];
const CONVERSIONS = ['%s', '%s', '%c', '%d', '%i', '%u', '%ld', '%lu', '%lld', '%llu'];
const MATCH_TYPES = ['subtest-match', 'regex', 'regex-ignorecase'];

/** Each field with the plural that IGT accepts for it, and the values that it may take. */
const FIELDS = {
  'Run type': ['Run types', ['BAT', 'FULL', 'drv BAT', 'boot', 'kunit, FULL', 'BAT, other FULL']],
  Category: ['Categories', ['Core', 'Display', 'core']],
  'Mega feature': ['Mega features', ['Memory', 'Power']],
  Functionality: ['Functionalities', ['bind', 'evict, bind']],
  GPU: ['GPU', ['DG2', 'MTL, DG2']],
  'GPU excluded platform': ['GPU excluded platforms', ['LNL', 'all', 'DG2, LNL']],
  Issue: ['Issues', undefined],
};

class Dice {
  constructor(seed) {
    this.state = Math.imul(seed, 0x9e3779b1) >>> 0;
  }

  below(count) {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return Math.floor((this.state / 2 ** 32) * count);
  }

  oneIn = (count) => this.below(count) === 0;
  pick = (choices) => choices[this.below(choices.length)];
  some = (choices) => choices.filter(() => this.oneIn(2));
  several = (most, make) => Array.from({ length: 1 + this.below(most) }, (_, at) => make(at));
  words = () => this.several(4, () => this.pick(WORDS)).join(' ');
}

/** The files of a small tree, by path. Its config is `drv/test_config.json`. */
export function generateTree(seed) {
  const dice = new Dice(seed);
  const stems = [];
  const files = {};
  for (const binary of ['t_one', 't_Two', 't_one_more', 't_left_out'])
    files[`drv/${binary}.c`] = testFile(dice, (stem) => stems.push(`igt@${binary}@${stem}`));
  files['drv/t_simple.c'] = comment(dice, ['TEST: Simple', 'Category: Core', 'SUBTEST:', 'Description: No subtests.']);
  files['drv/plan/later.c'] = testFile(dice, () => {});

  const entry = (stem) =>
    dice.pick([
      stem,
      `${stem}$`,
      `${stem}.*`,
      `${stem}-(a|B|2).*`,
      stem.toUpperCase().replace('IGT', 'igt'),
      `${stem}@dyn`,
      `${stem}-.{,2}`,
      `${stem}-[[:alnum:]].*`,
      stem.split('@', 2).join('@'),
    ]);
  for (const list of ['fast', 'slow', 'block', 'gpu']) {
    const lines = dice.several(6, () => entry(dice.pick(stems)) + dice.pick(['', '', '  # why']));
    files[`ci/${list}.txt`] = ['# A list', '', ...lines, ''].join('\n');
  }
  files['drv/test_config.json'] = JSON.stringify(config(dice, seed), null, 2);
  return files;
}

function config(dice, seed) {
  const field = (properties = {}, children = {}) => ({
    _properties_: { description: dice.words(), ...properties },
    ...children,
  });
  const sometimes = (properties) => (dice.oneIn(2) ? properties : {});
  // Nine seeds in a row try every pair of match types.
  const fill = {
    'include-type': MATCH_TYPES[seed % 3],
    'exclude-type': MATCH_TYPES[Math.floor(seed / 3) % 3],
    include: [{ 'drv BAT': '../ci/fast.txt' }, { 'FULL, boot': '../ci/slow.txt' }],
    exclude: [{ [dice.pick(['FULL', 'drv BAT, FULL', 'drv BAT'])]: '../ci/block.txt' }],
    ...sometimes({ 'append-value-if-not-excluded': 'FULL' }),
    ...sometimes({ 'default-if-not-excluded': 'rest' }),
  };
  const nested = { Category: field({}, { 'Mega feature': field({}, { Functionality: field() }) }) };
  const runType = { 'update-from-file': fill, ...sometimes({ mandatory: true, order: ['boot', '__all__', 'kunit'] }) };
  return {
    ...sometimes({ name: 'Generated tests' }),
    ...sometimes({ drivers: ['drv', 'other'] }),
    files: ['t_*.c'],
    exclude_files: ['*_left_out.c'],
    planning_files: ['plan/*.c'],
    fields: {
      ...(dice.oneIn(2) ? { 'Run type': field(runType, nested) } : { ...nested, 'Run type': field(runType) }),
      GPU: field(),
      'GPU excluded platform': field(sometimes({ 'update-from-file': { include: [{ 'BMG, LNL': '../ci/gpu.txt' }] } })),
      Issue: field(),
      Description: field(sometimes({ mandatory: true })),
    },
  };
}

function comment(dice, lines) {
  const indent = dice.pick(['', '', '\t']);
  const body = lines.flatMap((line) => [...(dice.oneIn(5) ? [' *'] : []), ` * ${line}`]);
  return ['/**', ...body, ' */', ''].map((line) => indent + line).join('\n') + '\n';
}

function fieldLines(dice, arity) {
  const blank = () => dice.pick([' ', ' ', '\t', '   ']);
  const reference = () => (arity ? ` ${dice.pick(['', '%'])}arg[${1 + dice.below(arity)}]` : '');
  const prose = (name) => [
    `${name}:${dice.oneIn(4) ? '' : blank() + dice.words() + reference()}`,
    ...dice.some([1, 2]).map(() => `${blank()}${dice.words()}${reference()}`),
  ];
  const fields = Object.entries(FIELDS).filter(() => dice.oneIn(3));
  return [
    ...fields.flatMap(([name, [plural, values]]) => {
      const spelled = dice.pick([name, name, plural, name.toLowerCase(), name.toUpperCase()]);
      return values ? `${spelled}:${blank()}${dice.pick(values)}` : prose(spelled);
    }),
    ...(dice.oneIn(6) ? [] : prose('Description')),
  ];
}

function argLines(dice, index, conversion) {
  const pool = conversion === '%c' ? ['x', 'y', 'Z'] : VALUES;
  const values = [...new Set(dice.several(4, () => dice.pick(pool)))];
  const form = dice.below(conversion === '%c' ? 6 : 7);
  if (form === 6) return [`arg[${index}]: ${dice.pick(['size', 'buffer size'])}`, ...dice.some(['\tin pages'])];
  if (form < 3) {
    const rows = [values.slice(0, 2), values.slice(2)].filter((row) => row.length);
    return rows.map((row) => `arg[${index}].values: ${row.join(dice.pick([', ', ',']))}`);
  }
  const described = (value) => [
    `@${value}:${dice.pick([' ', '\t\t'])}${dice.words()}`,
    ...dice.some([`\t${dice.words()}`]),
  ];
  return [`arg[${index}]:`, ...values.flatMap(described)];
}

function testFile(dice, onStem) {
  let count = 0;
  let last;
  const subtests = () => {
    const conversions = dice.oneIn(3) ? [] : dice.several(3, () => dice.pick(CONVERSIONS));
    const entries = dice.several(3, (at) => {
      // Some stems differ from the last only in case.
      const stem = last && dice.oneIn(6) ? last.toUpperCase() : `${dice.pick(['basic', 'Bind', 'x_y'])}${count++}`;
      last = stem === last?.toUpperCase() ? undefined : stem;
      const own = conversions.slice(0, at ? dice.below(conversions.length + 1) : undefined);
      onStem(stem);
      const name = [stem, ...own].join('-') + (dice.oneIn(8) ? '@dyn' : '');
      return [`${dice.pick(['SUBTEST', 'SUBTEST', 'SUBTESTS'])}: ${name}`, ...fieldLines(dice, own.length)];
    });
    return [...entries, ...conversions.map((conversion, at) => argLines(dice, at + 1, conversion))].flat();
  };
  const head = [`TEST: ${dice.words()}`, ...fieldLines(dice, 0), ...(dice.oneIn(2) ? subtests() : [])];
  const kernelDoc = comment(dice, ['helper:', '@fd: a device']);
  return [comment(dice, head), kernelDoc, ...dice.several(3, () => comment(dice, subtests()))].join('int code;\n');
}
