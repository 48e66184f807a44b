import { readFileSync, statSync } from 'node:fs';
import { decode } from '../../../common/src/encoding';
import { messageOf, RunError, type RunErrorCode } from './errors';

/** A thread's mbox with thirty of CI's longest mails fits. */
export const LARGEST_TEXT_FILE = 32 * 1024 * 1024;

/** Reads a list, a mail or the like. `what` names it in a sentence, such as "the testlist". */
export function readUserFile(path: string, what: string, code: RunErrorCode): Buffer {
  const refuse = (reason: string): RunError => new RunError(code, `Cannot read ${what} ${path}: ${reason}.`);
  let bytes: Buffer | undefined;
  try {
    // A pipe, such as /dev/stdin, has no size until it has been read.
    const stats = statSync(path);
    if (stats.isCharacterDevice()) throw new Error('it is a device');
    if (stats.size <= LARGEST_TEXT_FILE) bytes = readFileSync(path);
  } catch (error) {
    throw refuse(messageOf(error).replace(/^E[A-Z]+: |, \w+(?: '.*)?$/gs, ''));
  }
  if (bytes && bytes.length <= LARGEST_TEXT_FILE) return bytes;
  throw refuse(`it is larger than the limit of ${LARGEST_TEXT_FILE / 1024 / 1024} MiB`);
}

export interface NumberedLine {
  /** Starts at 1. */
  number: number;
  text: string;
}

/** The lines that are left without `#` comments and the blanks around them. */
export function listLines(bytes: Buffer): NumberedLine[] {
  return decode(bytes)
    .text.split(/\r\n?|\n/)
    .map((line, index) => ({ number: index + 1, text: line.split('#', 1)[0].trim() }))
    .filter(({ text }) => text);
}
