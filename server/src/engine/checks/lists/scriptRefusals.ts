import { LIMITS } from '../../limits';
import type { ListLine } from '../../lists/format';
import { whyPythonRefuses } from '../../lists/python';
import { scriptEntries, scriptSource } from '../../testplan/listMatcher';
import { getOrSet } from '../../text/collections';
import { lineStart } from '../../text/lines';
import type { ListContext } from '../context';

export interface Refused extends ListLine {
  reason: string;
  /** The config whose documents it breaks. */
  label: string;
}

const PLAIN = /^[\w@/-]*(?:\.\*)?$/;

export function whyScriptRefuses({ readers }: ListContext, entry: string): Omit<Refused, keyof ListLine> | undefined {
  if (PLAIN.test(entry) || entry.length > LIMITS.patternLength) return undefined;
  for (const { label, matchType } of readers) {
    const reason = whyPythonRefuses(scriptSource(entry, matchType));
    if (reason) return { reason, label };
  }
  return undefined;
}

const refusals = new WeakMap<ListContext, Map<number, Refused>>();

/** The entries on which IGT's script crashes, by the start of their lines. They get `bad-pattern` and no other finding. */
export function scriptRefusals(context: ListContext): ReadonlyMap<number, Refused> {
  const { source, readers } = context;
  return getOrSet(refusals, context, () => {
    const found = new Map<number, Refused>();
    for (const entry of readers.length ? scriptEntries(source.clean) : []) {
      const refusal = whyScriptRefuses(context, entry.text);
      if (refusal) found.set(lineStart(source.text, entry.span.start), { ...entry, ...refusal });
    }
    return found;
  });
}

export function unrefused<Line extends ListLine>(context: ListContext, lines: Line[]): Line[] {
  const refused = scriptRefusals(context);
  return lines.filter((line) => !refused.has(line.span.start) && (context.isJudged?.(line) ?? true));
}
