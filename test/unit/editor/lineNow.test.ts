import { expect, test } from 'vitest';
import { lineNow } from '../../../client/src/editor/project/lineNow';

test.each([
  ['a b c', 'a b x', 1, 1],
  ['a b c', 'x y a b c', 1, 3],
  ['a } b }', 'x a } b }', 3, 4],
  ['a b c', 'a c', 1, undefined],
  ['a b c', 'v w x y b z b w v u t', 1, undefined],
])('of %s made %s, line %i is now %s', (earlier, now, line, found) =>
  expect(lineNow(earlier.replaceAll(' ', '\n'), now.replaceAll(' ', '\r\n'), line)).toBe(found),
);
