// Compares the facts of two versions, and words what differs.
import { getOrSet } from '../../text/collections';
import type { FileSpan } from '../../text/span';
import type { Token } from '../source/tokens';
import { BODY, type Fact } from './profile';
import type { Cause } from './spread';

export interface Reason {
  /** One line, such as `run_test → wait_idle, which changed`. */
  text: string;
  /** The functions, macros, types and tables that lead to the change, each using the next. */
  chain: string[];
  /** Where the last of them is. */
  change?: FileSpan;
}

/** A longer one is cut before its last name. */
const LONGEST_CHAIN = 24;

export const NEW: Reason = { text: 'it is new', chain: [] };

export function reasonThrough(name: string, cause: Cause, subject?: string): Reason {
  const chain = [name];
  let last = cause;
  let final = name;
  let length = 1;
  for (; last.through; last = last.through.cause) {
    final = last.through.name;
    if (++length <= LONGEST_CHAIN) chain.push(final);
  }
  if (length > LONGEST_CHAIN) chain.splice(-2, 2, '…', final);
  const shown = chain.map((each) => each.replace(/^tag /, ''));
  const { path, start, end } = last.part;
  const text = `${[...(subject && subject !== BODY ? [subject] : []), ...shown].join(' → ')}, which changed`;
  return { text, chain: shown, change: { path, start, end } };
}

export class Judge {
  private readonly reached = new Map<Fact, Reason | null>();

  constructor(
    private readonly causeOf: (name: string) => Cause | undefined,
    private readonly wordAt: (span: FileSpan) => string,
  ) {}

  /** The first fact that uses something changed. */
  reaching(facts: Fact[]): Reason | undefined {
    for (const fact of facts) {
      const reason = getOrSet(this.reached, fact, () => this.shortest(fact.names, fact.subject) ?? null);
      if (reason) return reason;
    }
    return undefined;
  }

  /** The first fact that only one version has. */
  differing(before: Fact[], now: Fact[]): Reason | undefined {
    const isSame = (a: Fact, b?: Fact): boolean => a.subject === b?.subject && a.text === b.text;
    if (before.length === now.length && now.every((fact, at) => isSame(fact, before[at]))) return undefined;
    const missingFrom = (others: Fact[]): ((fact: Fact) => boolean) => {
      const keys = new Set(others.map(({ subject, text }) => subject + text));
      return ({ subject, text }) => !keys.has(subject + text);
    };
    const added = now.find(missingFrom(before));
    const fact = added ?? before.find(missingFrom(now));
    if (!fact) return undefined;
    const macros = added?.tokens ? this.macrosIn(added.tokens) : [];
    return this.shortest(macros, fact.subject) ?? { text: `${fact.subject} changed`, chain: [] };
  }

  private shortest(names: readonly string[], subject: string): Reason | undefined {
    const reasons = names.flatMap((name) => {
      const cause = this.causeOf(name);
      return cause ? reasonThrough(name, cause, subject) : [];
    });
    return reasons.sort((a, b) => a.chain.length - b.chain.length)[0];
  }

  private macrosIn(tokens: readonly Token[]): string[] {
    const sites = (some: readonly Token[]): FileSpan[] =>
      some.flatMap(({ site, inner }) => [...(site ? [site] : []), ...sites(inner ?? [])]);
    return [...new Set(sites(tokens))].map(this.wordAt);
  }
}
