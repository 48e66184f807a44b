import fc from 'fast-check';

const SPECIAL = [
  ' ',
  '\t',
  '\n',
  '\r',
  "'",
  '"',
  '\\',
  '`',
  '$(echo x)',
  '$HOME',
  '*',
  ';',
  '#',
  '!',
  '%s',
  '=',
  '~',
  '-',
];

/** Text that a shell, or one of the runner's files, could take for something else. */
export const awkwardText = fc
  .array(fc.constantFrom(...SPECIAL, '\\xah', '\\n', '\x01', '\x7f', '\x81', 'é', '😀', 'a'), { maxLength: 8 })
  .map((parts) => parts.join(''));
