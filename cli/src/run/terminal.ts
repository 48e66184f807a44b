import { relative } from 'node:path';
import { RESULT_WORDS, type ResultWord, type SourceLocation } from '../../../client/src/runner/result';
import { type State, STATES } from '../../../client/src/runner/results/wording';
import { escapeControls } from '../output';

export type Format = 'text' | 'json' | 'junit';

// After `| head` has had enough, the rest is dropped.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

/** A test's output or a mail must not steer the terminal, and XML cannot hold these characters either. */
export function withoutControls(text: string): string {
  return text.replace(/[^\P{Cc}\t\n]|[\p{Surrogate}\ufffe\uffff]/gu, '');
}

const COLOURS: Record<State, string> = { passed: '32', skipped: '33', failed: '1;31', errored: '1;35' };
/** A result's word, where it starts its line or follows its count. */
const RESULT_WORD = new RegExp(
  `(?<=^(?:\\[ *\\d+/\\d+\\])? *)(?:${RESULT_WORDS.join('|')})(?= +igt@)|(?<=^(?:\\d+ [a-z-]+, )*\\d+ )(?:${RESULT_WORDS.join('|')})(?=[,.])`,
  'gm',
);

/** A terminal that takes escape sequences. */
export const isLive = (stream: NodeJS.WriteStream): boolean => stream.isTTY && process.env.TERM !== 'dumb';

export function printLines(lines: string[], stream: NodeJS.WriteStream = process.stdout): void {
  if (!lines.length) return;
  const text = `${withoutControls(lines.join('\n'))}\n`;
  const paint = (word: string): string => `\x1b[${COLOURS[STATES[word as ResultWord]]}m${word}\x1b[0m`;
  stream.write(isLive(stream) && !process.env.NO_COLOR ? text.replace(RESULT_WORD, paint) : text);
}

export function printJson(value: unknown): void {
  process.stdout.write(`${escapeControls(JSON.stringify(value, null, 2))}\n`);
}

/** The runner words its messages for launch.json. */
const FLAG_WORDS: [RegExp, string][] = [
  [/(?<!target's )"buildDir"/g, '--build'],
  [/"resultsDir"/g, '--results-dir'],
  [/^"repeat"/, '--repeat'],
  [/^"target\.perTestTimeout"/, '--timeout'],
  [/^"env\.(.*?)"/, '--env $1'],
  [/^"args" has the entry/, 'After "--" stands'],
  [/Choose them with "tests"/, 'Name them before the "--"'],
  [/set "build" to another command or to false/, 'give --no-build, or set igt.build to another command'],
  [/see the "build" setting/, 'see --no-build and the setting igt.build'],
];

export function inFlags(message: string): string {
  return FLAG_WORDS.reduce((text, [attribute, flag]) => text.replace(attribute, flag), message);
}

export function printWarning(message: string): void {
  printLines([`igt-testplan: ${inFlags(message.trimEnd())}`], process.stderr);
}

/** From the current folder, unless it lies far away. */
export function pathFromHere(path: string): string {
  const near = relative('.', path);
  return near.length < path.length ? near : path;
}

export function fileAndLine({ path, line }: SourceLocation): string {
  return `${pathFromHere(path)}:${line}`;
}
