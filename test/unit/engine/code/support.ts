import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect } from 'vitest';
import { loadCParser } from '../../../../server/src/engine/code/parser';
import { createCodeReader } from '../../../../server/src/engine/code/reader/reader';

const parser = await loadCParser({
  runtime: readFileSync('node_modules/web-tree-sitter/web-tree-sitter.wasm'),
  grammar: readFileSync('node_modules/tree-sitter-c/tree-sitter-c.wasm'),
});

export const TEST = '/tree/tests/sample.c';

/** A tree in memory that holds one test, and other files by their paths below the root. */
export function open(source, others = {}) {
  const files = new Map([[TEST, source], ...Object.entries(others).map(([path, text]) => [`/tree/${path}`, text])]);
  const reader = createCodeReader(
    {
      root: '/tree',
      read: (path) => files.get(path),
      list: (folder) => [...files.keys()].filter((path) => dirname(path) === folder).sort(),
      folders: (folder) => [...new Set([...files.keys()].map(dirname))].filter((path) => dirname(path) === folder),
    },
    parser,
  );
  const edit = (text, path = TEST) => {
    if (text === undefined) files.delete(path);
    else files.set(path, text);
    reader.changed(path);
    return reader.read(TEST);
  };
  return { reader, edit, textAt: ({ path = TEST, start, end }) => files.get(path).slice(start, end) };
}

export const read = (source, others) => open(source, others).reader.read(TEST);
export const main = (body, before = '') => `${before}\nint igt_main()\n{\n\t${body}\n}\n`;
export const namesOf = (reading) => reading.subtests.map(({ name }) => name).join(' ');

/** The names of a source that must be read completely. */
export function listed(source, others) {
  const reading = read(source, others);
  expect(reading.stoppedBy).toBeUndefined();
  expect(reading.complete).toBe(true);
  return namesOf(reading);
}

export function spansOf({ main, events, subtests }) {
  const inSubtests = subtests.flatMap(({ call, parts }) => [call.span, call.anchor, ...parts.map((p) => p.origin)]);
  return [main, ...events.map(({ span }) => span), ...inSubtests].filter(Boolean);
}
