import { isQuantifier, tokensOf, translate, type Translation } from './dialect';
import { literalMatcher, type Matcher } from './literalPattern';
import { withinTime } from './timeLimit';

export const PATTERN_LIMITS = { patternLength: 4000, patternMilliseconds: 500, slowPatterns: 5 } as const;

export type PatternFault =
  Exclude<Translation, { kind: 'ok' }> | { kind: 'slow' } | { kind: 'long' } | { kind: 'untried' };

/** Each slow pattern costs its whole time limit. After a few in a row, others that could be slow are not tried. */
const slowStreak = { length: 0, endsAt: 0 };
const STREAK_GAP_MS = 10_000;

function currentStreak(): number {
  return performance.now() < slowStreak.endsAt ? slowStreak.length : 0;
}

export interface PatternOptions {
  ignoreCase: boolean;
  /** It must match a whole name. */
  whole?: boolean;
}

/** A user's regular expression over test names, which can neither throw nor hang. */
export class Pattern {
  /** In lower case: literal text that every match starts with. */
  readonly prefix: string;
  /** In lower case: literal text that every match holds somewhere. */
  private needle?: string;
  private compiled?: Matcher | PatternFault;
  private mayBacktrack = false;
  /** How many more milliseconds it may take. */
  private allowance: number = PATTERN_LIMITS.patternMilliseconds;

  constructor(
    readonly text: string,
    private readonly options: PatternOptions,
  ) {
    this.prefix = literalPrefix(text);
  }

  /** `slow` and `untried` show only once it has been asked to match. */
  get fault(): PatternFault | undefined {
    if (!this.compiled && this.text.length <= PATTERN_LIMITS.patternLength && PLAINLY_VALID.test(this.text))
      return undefined;
    const compiled = this.compile();
    return 'test' in compiled ? undefined : compiled;
  }

  /** False only if it matches no name that starts with this text. Much cheaper than matching. */
  mayMatchUnder(lowerCaseStart: string): boolean {
    // "igt@" stands nowhere but at the start of a name, so it anchors as "^" does.
    if (!this.options.whole && !this.prefix.startsWith('igt@')) return true;
    return this.prefix.startsWith(lowerCaseStart) || lowerCaseStart.startsWith(this.prefix);
  }

  matches(text: string): boolean {
    return this.select([text]).length > 0;
  }

  /** False only if it matches none of these. Cheap for a list that has been asked about before. */
  mayMatchIn(texts: readonly string[]): boolean {
    return texts.length > 0 && haystackOf(texts).includes((this.needle ??= literalNeedle(this.text)));
  }

  /** A pattern with a fault selects nothing. */
  select(...lists: (readonly string[])[]): string[] {
    return this.positionsIn(lists).flatMap((positions, list) => positions.map((at) => lists[list][at]));
  }

  /** For each list, where it has matches. Nothing at all if none has any, or if the pattern has a fault. */
  positionsIn(lists: (readonly string[])[]): (readonly number[])[] {
    const hopeful = lists.map((texts) => (this.mayMatchIn(texts) ? texts : NO_TEXTS));
    const count = hopeful.reduce((sum, texts) => sum + texts.length, 0);
    return count ? this.run(count, (matcher) => hopeful.map((texts) => positions(matcher, texts))) : [];
  }

  first(texts: readonly string[]): string | undefined {
    return texts.length
      ? this.run(texts.length, (matcher) => [texts.find((text) => matcher.test(text))])[0]
      : undefined;
  }

  private run<T>(count: number, search: (matcher: Matcher) => T[]): T[] {
    const matcher = this.compile();
    if (!('test' in matcher)) return [];
    const work = (): T[] => search(matcher);
    if (!this.mayBacktrack) return work();
    if (currentStreak() >= PATTERN_LIMITS.slowPatterns) {
      this.compiled = { kind: 'untried' };
      return [];
    }

    // Every name earns it a little time, so that a long list of names or a long day of edits is not held against it.
    this.allowance = Math.min(this.allowance, PATTERN_LIMITS.patternMilliseconds) + count * EARNED_PER_NAME;
    let spent = 0;
    const selected = withinTime(PATTERN_LIMITS.patternMilliseconds + Math.ceil(count * EARNED_PER_NAME), () => {
      const before = { cpu: process.cpuUsage(), clock: performance.now() };
      const result = work();
      spent = Math.min(process.cpuUsage(before.cpu).user / 1000, performance.now() - before.clock);
      return result;
    });
    this.allowance -= spent;
    if (selected && this.allowance > 0) return selected;
    Object.assign(slowStreak, { length: currentStreak() + 1, endsAt: performance.now() + STREAK_GAP_MS });
    this.compiled = { kind: 'slow' };
    return [];
  }

  private compile(): Matcher | PatternFault {
    if (this.compiled) return this.compiled;
    if (this.text.length > PATTERN_LIMITS.patternLength) return (this.compiled = { kind: 'long' });
    const literal = this.options.whole && literalMatcher(this.text, this.options.ignoreCase);
    if (literal) return (this.compiled = literal);
    const translation = translate(this.text, this.options.ignoreCase);
    if (translation.kind !== 'ok') return (this.compiled = translation);
    const { source, ignoreCase } = translation;
    this.mayBacktrack = mayBacktrack(tokensOf(this.text), this.options.whole || this.prefix !== '');
    return (this.compiled = new RegExp(this.options.whole ? `^(?:${source})$` : source, ignoreCase ? 'i' : ''));
  }
}

const EARNED_PER_NAME = 0.05;
const NO_TEXTS: readonly string[] = [];

function positions(matcher: Matcher, texts: readonly string[]): number[] {
  const found: number[] = [];
  for (let at = 0; at < texts.length; at++) if (matcher.test(texts[at])) found.push(at);
  return found;
}

/** Most patterns are like this, and need not be compiled to know that they can be. */
const PLAINLY_VALID = /^(?:[\w@/$-]|\.\*?|\(\\?@\.\*\)\?)*$/;

const haystacks = new WeakMap<readonly string[], string>();

/** One search in this spares most patterns from being compiled or run. */
function haystackOf(texts: readonly string[]): string {
  if (texts.length === 1) return texts[0].toLowerCase();
  if (!haystacks.has(texts)) haystacks.set(texts, texts.join('\n').toLowerCase());
  return haystacks.get(texts)!;
}

/** The last long run of name characters outside any group. It is empty where the syntax leaves any doubt. */
function literalNeedle(text: string): string {
  if (text.length > PATTERN_LIMITS.patternLength || /\\[^@.]|\(\?[^:=!]/.test(text)) return '';
  let outside = text.replace(/\\.|\[\^?[\w-]+\]/g, '.');
  if (/[[{]/.test(outside)) return '';
  for (let before = ''; before !== outside;) [before, outside] = [outside, outside.replace(/\([^()]*\)/g, '.')];
  if (/[|()]/.test(outside)) return '';
  const runs = outside.replace(/.[*?]/g, '.').match(/[\w-]+/g) ?? [''];
  return (runs.findLast((run) => run.length > 3) ?? runs.at(-1)!).toLowerCase();
}

function literalPrefix(text: string): string {
  if (text.includes('|') && splitOutsideGroups(tokensOf(text), '|').length > 1) return '';
  const [, run, next] = /^\^?([\w@/-]*)(.?)/s.exec(text)!;
  return (/[*?{]/.test(next) ? run.slice(0, -1) : run).toLowerCase();
}

export function splitOutsideGroups(tokens: string[], separator: string): string[][] {
  const parts: string[][] = [[]];
  let depth = 0;
  for (const token of tokens) {
    if (token.startsWith('(') && !token.endsWith(')')) depth++;
    else if (token === ')') depth--;
    if (token === separator && depth === 0) parts.push([]);
    else parts.at(-1)!.push(token);
  }
  return parts;
}

/** A time limit costs a thread for each use, so patterns that are cheap whatever the name go without. */
function mayBacktrack(tokens: string[], anchored: boolean): boolean {
  const repeats = (token: string): boolean => isQuantifier(token) && !token.startsWith('?');
  // "(@.*)?" can only repeat once a name's next "@" is reached.
  const bounded = (at: number): boolean => tokens[at - 1] === '.' && tokens[at - 2]?.endsWith('@');
  const loops = tokens.filter((token, at) => repeats(token) && !(bounded(at) && tokens[at + 1] === ')')).length;
  const choices = tokens.filter((token) => token === '|' || token.startsWith('?')).length;
  const loopsGroup = tokens.some((token, at) => repeats(token) && tokens[at - 1] === ')');
  return loopsGroup || loops > (anchored ? 2 : 1) || choices > 8;
}
