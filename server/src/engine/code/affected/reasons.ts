// Words why a subtest is affected.
import { basename } from 'node:path';
import type { FileSpan } from '../../text/span';
import { EVERYTHING } from './parts';
import type { Cause } from './spread';

export interface Reason {
  /** One line, such as `run_test → wait_idle, which changed`. */
  text: string;
  /** The functions, macros, types and tables that lead to the change, each using the next. */
  chain: string[];
  /** Where the last of them is. */
  change?: FileSpan;
  /** False if the subtest reaches the change only through what libigt does for every test. */
  direct: boolean;
}

/** A longer one is cut before its last name. */
const LONGEST_CHAIN = 24;

export const plainReason = (text: string): Reason => ({ text, chain: [], direct: true });

export const NEW = plainReason('it is new');

/** `subject` is what uses the first name, unless that is the subtest's body. */
export function reasonThrough(cause: Cause, subject?: string): Reason {
  const chain: string[] = [];
  let last = cause;
  for (let link: Cause | undefined = cause; link; link = link.through) {
    chain.push(link.name === EVERYTHING ? basename(link.part.path) : link.name.replace(/^tag /, ''));
    last = link;
  }
  if (chain.length > LONGEST_CHAIN) chain.splice(LONGEST_CHAIN - 2, chain.length - LONGEST_CHAIN + 1, '…');
  const { path, start, end, how } = last.part;
  const ending =
    how ?? (last.name === EVERYTHING ? 'where a change can concern all code that sees it' : 'which changed');
  const text = `${[...(subject ? [subject] : []), ...chain].join(' → ')}, ${ending}`;
  return { text, chain, change: { path, start, end }, direct: cause.direct };
}
