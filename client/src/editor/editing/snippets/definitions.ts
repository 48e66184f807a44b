import blocks from '../../../../../snippets/blocks.json';
import comments from '../../../../../snippets/comments.json';
import entries from '../../../../../snippets/entries.json';
import files from '../../../../../snippets/files.json';
import type { Dialect } from './tree';

/** Where a snippet belongs: an empty file, the top level, inside a testplan comment, or inside a function. */
export type Place = 'file' | 'top' | 'comment' | 'block';

interface Source {
  prefix: string;
  description: string;
  body: string[];
  includes?: string[];
}

export interface Snippet {
  prefix: string;
  description: string;
  place: Place;
  body: string;
  /** The headers that it needs beside igt.h. */
  includes: string[];
}

export interface FieldChoice {
  name: string;
  /** The first is the default. */
  values: string[];
}

const sources: Record<Place, Record<string, Source>> = { file: files, top: comments, comment: entries, block: blocks };

// Tab stops from here on are left free in snippets/ for the fields, so that they come in reading order.
const firstFieldStop = 10;

/** The snippets, written in today's spelling, as they suit one tree. */
export function snippetsFor(dialect: Dialect, fields: FieldChoice[], driver = 'DRIVER_ANY'): Snippet[] {
  const fieldLines = fields.map(({ name, values }, i) => ` * ${escape(name)}: ${choice(firstFieldStop + i, values)}`);
  const suits = ({ body }: Source): boolean => dialect.hasKunit || !body.join().includes('igt_kunit(');
  return Object.entries(sources).flatMap(([place, group]) =>
    Object.values(group)
      .filter(suits)
      .map(({ prefix, description, body, includes = [] }) => {
        const lines = body.flatMap((line) => (line.includes('$IGT_FIELDS') ? fieldLines : [respell(line, dialect)]));
        return {
          prefix,
          description,
          place: place as Place,
          body: lines.join('\n').replaceAll('DRIVER_ANY', driver),
          includes,
        };
      }),
  );
}

function respell(line: string, { bareMacros, hasCloseDriver }: Dialect): string {
  const text = hasCloseDriver ? line : line.replace('drm_close_driver(', 'close(');
  return bareMacros ? text.replace(/(?:int )?\b(igt_(?:main|simple_main|fixture|subtest_group))\(\)/, '$1') : text;
}

const escape = (text: string): string => text.replace(/[$}\\]/g, '\\$&');

function choice(stop: number, values: string[]): string {
  if (values.length === 0) return `\${${stop}:TODO}`;
  return `\${${stop}|${values.map((value) => value.replace(/[,|\\]/g, '\\$&')).join(',')}|}`;
}

/** Where the cursor stands, given all the text before it. Undefined where no snippet belongs. */
export function placeAfter(text: string): Exclude<Place, 'file'> | undefined {
  const tokens = /\/\*[^]*?(?:\*\/|$)|\/\/.*|"(?:\\.|[^"\\\n])*"?|'(?:\\.|[^'\\\n])*'?|[{}]/g;
  const line = text.slice(text.lastIndexOf('\n') + 1);
  let depth = 0;
  for (const [token] of text.matchAll(tokens)) {
    if (token === '{') depth++;
    else if (token === '}') depth = Math.max(0, depth - 1);
    else if (token.startsWith('/*') && !token.endsWith('*/')) {
      return /^\/\*\*\s[^]*\* (?:SUB)?TESTS?:/.test(token) && /^\s*\* \w*$/.test(line) ? 'comment' : undefined;
    }
  }
  if (!/^\s*\w*$/.test(line)) return undefined;
  return depth > 0 ? 'block' : 'top';
}
