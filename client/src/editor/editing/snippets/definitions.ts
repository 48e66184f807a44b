import blocks from '../../../../../snippets/blocks.json';
import comments from '../../../../../snippets/comments.json';
import entries from '../../../../../snippets/entries.json';
import files from '../../../../../snippets/files.json';
import { PLAIN_SETUP, type Setup } from './setup';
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

/** What a new test takes from its place in the tree. */
export interface Habits {
  /** It is under a config. Elsewhere nothing reads a testplan comment. */
  hasTestplan: boolean;
  /** It has `igt_describe` and `IGT_TEST_DESCRIPTION`. */
  describes: boolean;
  fields: FieldChoice[];
  setup: Setup;
}

export const PLAIN_HABITS: Habits = { hasTestplan: true, describes: false, fields: [], setup: PLAIN_SETUP };

const sources: Record<Place, Record<string, Source>> = { file: files, top: comments, comment: entries, block: blocks };

// Tab stops from here on are left free in snippets/ for the fields, so that they come in reading order.
const firstFieldStop = 10;
/** That of the driver, after the comment's. */
const driverStop = 60;

/** The snippets, written in today's spelling, as they suit one tree and one place in it. */
export function snippetsFor(dialect: Dialect, habits: Habits): Snippet[] {
  const suits = ({ body }: Source): boolean => dialect.hasKunit || !body.join().includes('igt_kunit(');
  return Object.entries(sources).flatMap(([place, group]) =>
    Object.values(group)
      .filter(suits)
      .map(({ prefix, description, body, includes = [] }) => {
        const text = filledIn(documented(body.join('\n'), place === 'file', habits), habits);
        const lines = text.split('\n').map((line) => respell(line, dialect));
        return { prefix, description, place: place as Place, body: lines.join('\n'), includes };
      }),
  );
}

/** The files in snippets/ document everything both ways, and this leaves out the way that is not wanted. */
function documented(body: string, isFile: boolean, { hasTestplan, describes }: Habits): string {
  const text = describes ? body : body.replace(/^IGT_TEST_DESCRIPTION.*\n\n|^\t*igt_describe.*\n/gm, '');
  return isFile && !hasTestplan ? text.replace(/^\/\*\*\n[^]*?\*\/\n\n/m, '') : text;
}

/** Replaces each line that is an `$IGT_` variable with the lines that it stands for. */
function filledIn(body: string, { fields, setup }: Habits): string {
  const { includes, declarations, opening, closing } = setup;
  const drivers = /\bDRIVER_\w+(?: \| DRIVER_\w+)*/;
  const statements = (some: string[]): string[] =>
    some.map((each) => escape(each).replace(drivers, (driver) => `\${${driverStop}:${driver}}`));
  const fixture = (some: string[]): string[] => {
    const inside = statements(some).map((line) => `\t${line}`);
    return some.length > 1 ? ['igt_fixture() {', ...inside, '}'] : some.length ? ['igt_fixture()', ...inside] : [];
  };
  const [, opened] = /^(\w+) = /m.exec(opening.join('\n')) ?? [];
  const check = opened ? `igt_assert${opened === 'fd' ? '_fd' : ''}(${opened});` : 'igt_skip("Not written yet\\n");';
  const variables: Record<string, string[]> = {
    FIELDS: fields.map(({ name, values }, i) => `${escape(name)}: ${choice(firstFieldStop + i, values)}`),
    INCLUDES: ['"igt.h"', ...includes.toSorted()].map((header) => `#include ${escape(header)}`),
    DECLARATIONS: declarations,
    OPENING: statements(opening),
    CLOSING: statements(closing),
    FIRST_FIXTURE: fixture(opening),
    LAST_FIXTURE: fixture(closing),
    CHECK: [`\${0:${escape(check)}}`],
  };
  return body
    .replaceAll('DRIVER_ANY', drivers.exec(opening.join())?.[0] ?? 'DRIVER_ANY')
    .replace(/^(.*)\$IGT_(\w+)\n/gm, (_, margin, name) => variables[name].map((line) => `${margin}${line}\n`).join(''))
    .replace(/\n\n}/g, '\n}');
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
