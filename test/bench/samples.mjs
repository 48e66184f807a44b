// Small trees of our own making.

export const SMALL_TREE = {
  'lib/igt_core.h': '',
  'tests/sample_test_config.json': JSON.stringify({
    files: ['*.c'],
    fields: { Description: { _properties_: { mandatory: true } } },
  }),
};

export const comment = (...lines) => `/**\n${lines.map((line) => ` * ${line}\n`).join('')} */\n`;

export function testFile({ entry = ['SUBTEST: basic', 'Description: A subtest.'], before = '', main = '' }) {
  return `${comment('TEST: A sample', ...entry)}${before}\nint igt_main()\n{\n${main}\n\tigt_subtest("basic") {}\n}\n`;
}

/** A valid test of about this many characters, whose comments, helpers and subtests all grow with it. */
export function testOfSize(size) {
  let [before, main] = ['', ''];
  for (let n = 0; before.length + main.length < size; n++) {
    before += comment(`SUBTEST: part${n}-%s`, 'Description: Runs with arg[1].', 'arg[1].values: small, large');
    before += `static const char *const sizes${n}[] = { "small", "large" };\n`;
    before += `static void run${n}(int size)\n{\n${'\tigt_assert_eq(write(1, &size, sizeof(size)), sizeof(size));\n'.repeat(10)}}\n`;
    main += `\tfor (int i = 0; i < 2; i++)\n\t\tigt_subtest_f("part${n}-%s", sizes${n}[i])\n\t\t\trun${n}(i);\n`;
  }
  return testFile({ before, main });
}
