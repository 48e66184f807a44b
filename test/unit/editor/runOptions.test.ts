import { expect, test } from 'vitest';
import { attributesOf, faultIn, NO_OPTIONS } from '../../../client/src/editor/testing/runOptionTexts';

test('typed options add to the settings, and nothing in them is expanded', () => {
  const texts = {
    ...NO_OPTIONS,
    repeat: '3',
    args: '--debug "a b" $HOME x*',
    env: "A='1 2' B=x=y",
    device: 'pci:vendor=intel',
  };
  expect(attributesOf(texts, { args: ['--first'], env: { A: '0', C: '3' } })).toMatchObject({
    repeat: 3,
    args: ['--first', '--debug', 'a b', '$HOME', 'x*'],
    env: { A: '1 2', B: 'x=y', C: '3', IGT_DEVICE: 'pci:vendor=intel' },
  });
});

test.each([
  [{ repeat: 'often' }, 'repeat'],
  [{ env: 'A' }, 'NAME=VALUE'],
  [{ args: 'a; b' }, 'Put quotes around'],
  [{ args: '--run-subtest x' }, 'chosen tests'],
])('%j is refused as it is typed', (texts, message) => {
  expect(faultIn({ ...NO_OPTIONS, ...texts })).toContain(message);
});
