import { relative } from 'node:path';
import type { SourceLocation } from '../../../client/src/runner/result';
import { escapeControls } from '../output';

export type Format = 'text' | 'json' | 'junit';

// After `| head` has had enough, the rest is dropped.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

/** A test's output or a mail must not steer the terminal, and XML cannot hold these characters either. */
export function withoutControls(text: string): string {
  return text.replace(/[^\P{Cc}\t\n]|[\p{Surrogate}\ufffe\uffff]/gu, '');
}

export function printLines(lines: string[], stream: NodeJS.WriteStream = process.stdout): void {
  if (lines.length) stream.write(`${withoutControls(lines.join('\n'))}\n`);
}

export function printJson(value: unknown): void {
  process.stdout.write(`${escapeControls(JSON.stringify(value, null, 2))}\n`);
}

export function printWarning(message: string): void {
  printLines([`igt-testplan: ${message.trimEnd()}`], process.stderr);
}

/** From the current folder, unless it lies far away. */
export function pathFromHere(path: string): string {
  const near = relative('.', path);
  return near.length < path.length ? near : path;
}

export function fileAndLine({ path, line }: SourceLocation): string {
  return `${pathFromHere(path)}:${line}`;
}
