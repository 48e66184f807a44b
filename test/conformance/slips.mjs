// Random slips in comments, configs, lists and meson.build. Each takes a text and gives a text, or bytes.

export function randomFrom(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const below = (limit) => {
    state = (state + 0x6d2b79f5) | 0;
    let bits = Math.imul(state ^ (state >>> 15), 1 | state);
    bits = (bits + Math.imul(bits ^ (bits >>> 7), 61 | bits)) ^ bits;
    return ((bits ^ (bits >>> 14)) >>> 0) % limit;
  };
  return { below, pick: (items) => items[below(items.length)] };
}

const SAVING = [
  (text) => `\uFEFF${text}`,
  (text) => text.replaceAll('\n', '\r\n'),
  (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  (text) => text.trimEnd(),
];

/** Slips of any line. `pieces` are the texts that may be typed into it. */
const typing = (pieces) => [
  () => [],
  (line) => [line, line],
  (line, { below }) => [line.slice(0, below(line.length + 1))],
  (line, { below }, at = below(line.length + 1)) => [line.slice(0, at) + line.slice(at + 1)],
  (line, { below, pick }, at = below(line.length + 1)) => [line.slice(0, at) + pick(pieces) + line.slice(at)],
  (line, { pick }) => [line + pick(pieces)],
  (line) => [line.toLowerCase()],
  (line) => [line.toUpperCase()],
];

const replacing =
  (pattern, ...texts) =>
  (line, { pick }) => [line.replace(pattern, pick(texts))];
const adding =
  (...lines) =>
  (line, { pick }) => [line, pick(lines)];

const IN_COMMENT = [
  ...typing([
    ' ',
    '\t',
    ':',
    ',',
    '%',
    '%s',
    '%d',
    '%x',
    '@',
    '@x',
    '-',
    '_',
    '<n>',
    '*',
    ' */',
    ' arg[1]',
    ' arg[4]',
    'arg[0]',
    'é',
    '\xa0',
  ]),
  replacing(/^ \* /, ' *  ', ' *\t', ' *', ' ', '', ' ** ', '// '),
  replacing(/\/\*\*/, '/*', '/***', '/** ', '/** text', '/*!'),
  replacing(/\*\//, '**/', '*/ ', '* */', '*/ /* x */', '* end */'),
  replacing(/:/, '', ' :', '::', ';', ':\n *', ':\t'),
  replacing(/SUBTEST/, 'SUBTESTS', 'Subtest', 'TEST', 'SUB-TEST', 'SUBTEST '),
  replacing(/\bTEST/, 'SUBTEST', 'Test', 'TESTS'),
  replacing(/arg\[\d\]/, 'arg[0]', 'arg[1]', 'arg[2]', 'arg[3]', 'arg[]', 'args[1]'),
  replacing(/%\w+/, '%s', '%d', '%c', '%lu', '%02d', '%%', '%5s', ''),
  replacing(/\.values:.*|(?<=\]):$/, ': size', '.values:', ':', '.value: a'),
  replacing(/(@\S+:\s*).*/, '$1', '$1<text>', '$1<a> b'),
  adding(
    ' * Note: text',
    ' * some prose',
    ' *     indented',
    ' * TEST: again',
    ' * SUBTEST: extra',
    ' * SUBTEST:',
    ' * @extra: text',
    ' * arg[1]:',
    ' * arg[1].values: extra',
    ' * arg[3]: size',
    ' * Category: Core',
    '',
    ' */\n/**',
    ' */\n/*',
  ),
];

const IN_CONFIG = [
  ...typing([',', '"', '{', '}', '[', ']', ':', ' ', '\\', '*', '(', '// x', 'é', '\t']),
  replacing(/: *".*"/, ': 5', ': null', ': true', ': ""', ': []', ': {}', ': ["x"]', ': "other"'),
  replacing(/true/, 'false', '"yes"', '1', 'True', 'null'),
  replacing(/"([^"]*)" *:/, '"$1s":', '"$1 (x":', '"x":', '"":', '"_properties_":', '"Description":', '"$1+":'),
  replacing(/"([^"]*\.c)"/, '"./$1"', '"$1x"', '"/$1"', '5', '"$1", "$1"'),
  replacing(/regex-ignorecase/, 'regex', 'subtest-match', 'regexp'),
  replacing(
    /\{$/,
    '{ "mandatory": true,',
    '{ "Extra": {},',
    '{ "Extra": "",',
    '{ "order": 1,',
    '{ "_properties_": {},',
  ),
];

const IN_LIST = [
  ...typing([
    '(',
    ')',
    '[',
    ']',
    '*',
    '**',
    '+',
    '?',
    '{2}',
    '{2,1}',
    '\\',
    '\\z',
    '\\d',
    '\\h',
    '\\1',
    '(?i)',
    '(?<n>x)',
    '(?P<n>x)',
    '(?<=a+)',
    '[z-a]',
    '[[:alpha:]]',
    '|',
    '$',
    '^',
    '@',
    ' ',
    '#',
    ' # x',
    '*+',
    'é',
  ]),
  replacing(/\.\*/, '*', '**', '.**', '.+', '(.*'),
  replacing(/^/, ' ', '#', '^', '(?i)', '"'),
  replacing(/@([^@]*)$/, '@($1', '@$1)', '@($1|x@y)', '@[$1', '@*'),
];

const IN_MESON = [
  ...typing([',', "'", '"', '(', ')', '[', ']', ':', '+', '=', '#', ' ', 'x', ';']),
  replacing(/,$/, '', ',,', ';'),
  replacing(/'([^']*)'/, '"$1"', '$1', "'$1.c'", "'$1_new'"),
  replacing(/^(\s*)end\w+/, '$1', '$1end', '$1endif', '$1endforeach'),
  adding('<<<<<<< HEAD', 'endif', ']', "'extra',"),
];

/** The indexes of the lines of the comments that have a tag, their delimiters included. */
function commentLines(lines) {
  const found = [];
  lines.forEach((line, first) => {
    if (line.trim() !== '/**') return;
    const last = lines.findIndex((other, at) => at > first && other.includes('*/'));
    if (!lines.slice(first, last).some((other) => /TESTS?:/.test(other))) return;
    for (let at = first; at <= last; at++) found.push(at);
  });
  return found;
}

const KINDS = {
  comment: { slips: IN_COMMENT, places: commentLines },
  config: { slips: IN_CONFIG, places: (lines) => [...lines.keys()] },
  meson: { slips: IN_MESON, places: (lines) => [...lines.keys()].filter((at) => lines[at].trim()) },
  list: { slips: IN_LIST, places: (lines) => [...lines.keys()].filter((at) => lines[at].includes('igt@')) },
};

/** The text with one slip, and words for it. Undefined if the file has no place for one. */
export function slip(kind, text, random) {
  if (random.below(40) === 0) {
    const save = random.pick(SAVING);
    return { content: save(text), what: `saved as ${save}` };
  }
  const lines = text.split('\n');
  const places = KINDS[kind].places(lines);
  const make = random.pick(KINDS[kind].slips);
  // Most slips fit only some lines.
  for (let tries = 0; tries < 200 && places.length; tries++) {
    const at = random.pick(places);
    const made = make(lines[at], random).join('\n');
    if (made === lines[at]) continue;
    const content = [...lines.slice(0, at), ...(made ? [made] : []), ...lines.slice(at + 1)].join('\n');
    const latin1 = made.includes('é') && random.below(2) === 0;
    const what = `line ${at + 1}: ${JSON.stringify(lines[at])} to ${JSON.stringify(made)}${latin1 ? ' in Latin-1' : ''}`;
    return { content: latin1 ? Buffer.from(content, 'latin1') : content, what };
  }
  return undefined;
}
