import type { ResultWord } from '../result';
import { LOG_PREFIX } from './logLine';

/** libigt's word that a subtest or dynamic subtest began or, with a result, ended. */
export interface Marker {
  name: string;
  dynamic: boolean;
  result?: ResultWord;
  seconds?: number;
}

const WORDS = new Map<string, ResultWord>([
  ['SUCCESS', 'pass'],
  ['SKIP', 'skip'],
  ['FAIL', 'fail'],
  ['CRASH', 'crash'],
  ['TIMEOUT', 'timeout'],
]);

export function resultOfWord(word: string): ResultWord {
  return WORDS.get(word) ?? 'incomplete';
}

// Not anchored at the start, since the test's last words may lack a newline.
const START = /Starting (dynamic )?subtest: ([\w-]{1,256})\n?$/;
const END = /(Dynamic s|S)ubtest ([\w-]{1,256}): ([A-Z]{1,10}) \((-?[\d.]{1,20})s\)\n?$/;

export function parseMarker(line: string): Marker | undefined {
  // After a failure libigt repeats its log, each line behind its prefix.
  if (!line.includes('ubtest') || LOG_PREFIX.test(line)) return undefined;
  const start = START.exec(line);
  if (start) return { name: start[2], dynamic: Boolean(start[1]) };
  const end = END.exec(line);
  if (!end) return undefined;
  return { name: end[2], dynamic: end[1] !== 'S', result: resultOfWord(end[3]), seconds: Number(end[4]) || 0 };
}

/** Whether more text could make this the line of a marker. */
export function mayBecomeMarker(text: string): boolean {
  return ['Starting ', 'Subtest ', 'Dynamic subtest '].some((word) => word.startsWith(text) || text.startsWith(word));
}
