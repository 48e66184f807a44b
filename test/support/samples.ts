// Building blocks for the tests' small trees.

export const field = (properties = {}, inner = {}) => ({ _properties_: properties, ...inner });

export const config = (fields, rest = {}) =>
  JSON.stringify({ name: 'Toy tests', files: ['*.c'], fields, ...rest }, null, 4);

export const FIELDS = {
  Category: field({ description: 'The part of the driver' }, { Functionality: field({ mandatory: true }) }),
  Description: field({ mandatory: true, description: 'What it checks' }),
};

export const CONFIG = config(FIELDS);

export const comment = (...lines) => `/**\n${lines.map((line) => `${` * ${line}`.trimEnd()}\n`).join('')} */\n`;

export const HEAD = `${comment('TEST: fences', 'Functionality: fences')}\n`;

export const main = (...lines) => `\nint igt_main()\n{\n${lines.map((line) => `\t${line}\n`).join('')}}\n`;

export const calls = (...names) => main(...names.map((name) => `igt_subtest("${name}") { }`));

/** A valid test with these subtests. */
export const documented = (...names) =>
  HEAD + comment(...names.flatMap((name) => ['', `SUBTEST: ${name}`, 'Description: Wait.']).slice(1)) + calls(...names);

/** A valid test whose names come from a table. */
export const TABLE_TEST =
  HEAD +
  comment(
    'SUBTEST: wait-%s-%d',
    'Description: Wait on arg[1], arg[2] times.',
    '',
    'arg[1]:',
    '',
    '@idle:\tan idle engine',
    '@busy:\ta busy engine',
    '',
    'arg[2].values: 2, 8',
    '',
    'SUBTEST: basic',
    'Description: Wait once.',
  ) +
  main(
    'static const char *const states[] = { "idle", "busy" };',
    'igt_describe("The plainest wait.");',
    'igt_subtest("basic") { }',
    'for (int i = 0; i < ARRAY_SIZE(states); i++)',
    '\tfor (int n = 2; n <= 8; n *= 4)',
    '\t\tigt_subtest_f("wait-%s-%d", states[i], n) { }',
  );
