import { expect, test } from 'vitest';
import { main, namesOf, read } from './support';

test('a complete file is closed, with no further name', () => {
  expect(read(main('igt_subtest("a") {}'))).toMatchObject({ possible: [], closed: true });
});

test('names under unknown branches are possible, and leave the file closed', () => {
  const reading = read(
    main(`igt_subtest("a") {}
#ifdef HAVE_X
      igt_subtest("x") {}
#endif
      if (getenv("Y")) igt_subtest("y") {}
      igt_subtest_f("z-%s", getenv("Z") ? "on" : "off") {}`),
  );
  expect(namesOf(reading)).toBe('a');
  expect(reading).toMatchObject({ possible: ['x', 'y', 'z-off', 'z-on'], closed: true, complete: false });
});

test.each(['igt_subtest_f("n-%s", getenv("N")) {}', 'for (;;) {}'])('%s leaves the file open', (body) => {
  expect(read(main(body))).toMatchObject({ possible: [], closed: false });
});

test.each([
  ['passes a budget in one of its builds', main('#ifdef HAVE_X\nigt_subtest("x") {}\n#endif\nfor (;;) {}')],
  ['is half typed', 'int igt_main()\n{\n\tigt_subtest("a") {\n'],
  ['exists in only some builds', `#ifdef HAVE_X${main('igt_subtest("x") {}')}#endif\n`],
])('a main in an included file counts when it %s', (_, included) => {
  expect(read('#include "all.c"\n', { 'tests/all.c': included })).toMatchObject({ hasMain: true });
});
