// Says whether Python 3.11's `re` compiles a pattern. It refuses much that the runner's PCRE accepts.

class Refusal extends Error {}

/** How many characters something can match. */
interface Width {
  least: number;
  most: number;
}

const NONE: Width = { least: 0, most: 0 };
const ONE: Width = { least: 1, most: 1 };
const CONTROLS: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 };

export function whyPythonRefuses(pattern: string): string | undefined {
  try {
    new Reader(pattern).whole();
    return undefined;
  } catch (error) {
    if (error instanceof Refusal) return error.message;
    if (error instanceof RangeError) return 'it is nested too deeply';
    throw error;
  }
}

function refuse(reason: string): never {
  throw new Refusal(reason);
}

class Reader {
  private at = 0;
  /** The width of each capturing group, from 1. Undefined while it is open. */
  private readonly groups: (Width | undefined)[] = [NONE];
  private readonly names = new Map<string, number>();
  private highestCondition = 0;

  constructor(private readonly text: string) {}

  whole(): void {
    this.take(/(?:\(\?[aimsux]+\))*/y);
    this.alternatives();
    if (this.at < this.text.length) refuse('a ")" closes nothing');
    if (this.highestCondition >= this.groups.length) refuse('a condition names a group that does not exist');
  }

  private take(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text) ?? undefined;
    if (match) this.at = pattern.lastIndex;
    return match;
  }

  private alternatives(most = Infinity): Width {
    const widths = [this.sequence()];
    while (this.take(/\|/y)) widths.push(this.sequence());
    if (widths.length > most) refuse('a condition has more than two branches');
    return { least: Math.min(...widths.map(({ least }) => least)), most: Math.max(...widths.map(({ most }) => most)) };
  }

  private sequence(): Width {
    const items: Width[] = [];
    let last: 'atom' | 'repeat' | undefined;
    while (this.at < this.text.length && !'|)'.includes(this.text[this.at])) {
      if (this.take(/\(\?#(?:\\.|[^)\\])*\)/sy)) continue;
      const repeat = this.take(/(?:([*+?])|\{(?!\})(\d*)(,?)(\d*)\})[?+]?/y);
      if (repeat) {
        if (!last) refuse(`"${repeat[0]}" has nothing to repeat`);
        if (last === 'repeat') refuse(`"${repeat[0]}" repeats a repetition`);
        items.push(repeated(items.pop()!, repeat));
        last = 'repeat';
      } else if (this.take(/[$^]|\\[AbBZ]/y)) last = undefined;
      else {
        items.push(this.atom());
        last = 'atom';
      }
    }
    return items.reduce((sum, { least, most }) => ({ least: sum.least + least, most: sum.most + most }), NONE);
  }

  private atom(): Width {
    if (this.take(/\(/y)) return this.group();
    const reference = this.take(/\\(?![0-7]{3})([1-9]\d?)/y);
    if (reference) return this.groups[Number(reference[1])] ?? refuse(`"${reference[0]}" refers to no finished group`);
    if (this.take(/\[\^?/y)) this.set();
    else this.character();
    return ONE;
  }

  /** Its code, or undefined for a class such as `\d`. */
  private character(): number | undefined {
    const plain = this.take(/[^\\]/uy);
    if (plain) return plain[0].codePointAt(0);
    const number = this.take(/\\(?:(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8})|([0-7]{1,3}))/y);
    if (number) {
      const code = number[1] ? parseInt(number[1].slice(1), 16) : parseInt(number[2], 8);
      return code > (number[1] ? 0x10ffff : 0xff) ? refuse(`"${number[0]}" is no character`) : code;
    }
    if (this.take(/\\[dDsSwW]|\\N\{[^}]+\}/y)) return undefined;
    const [escape, letter] = this.take(/\\(.)/suy) ?? refuse('it ends with a backslash');
    return (
      CONTROLS[letter] ??
      (/[a-zA-Z\d]/.test(letter) ? refuse(`"${escape}" is no escape that Python knows`) : letter.codePointAt(0))
    );
  }

  private set(): void {
    do {
      if (this.at >= this.text.length) refuse('a "[" is not closed');
      const start = this.at;
      const low = this.character();
      if (!this.take(/-(?=[^\]])/y)) continue;
      const high = this.character();
      if (low === undefined || high === undefined || high < low)
        refuse(`"${this.text.slice(start, this.at)}" is no range`);
    } while (!this.take(/\]/y));
  }

  private group(): Width {
    const opening = this.take(/\?(?:P<([^>]*)>|P=([^)]*)\)|\(([^)]*)\)|<?[=!]|>|([aimsux]*)(?:-([imsx]+))?:)/y);
    if (!opening && this.take(/\?[aiLmsux]+\)/y)) refuse('flags such as "(?i)" count only at the very start');
    if (!opening && this.text[this.at] === '?')
      refuse(`"${this.text.slice(this.at - 1, this.at + 3)}" starts no group that Python knows`);
    const [written, name, reference, condition, on = '', off = ''] = opening ?? [];
    if (reference !== undefined)
      return this.groups[this.names.get(reference) ?? -1] ?? refuse(`there is no finished group "${reference}"`);
    if ([...off].some((flag) => on.includes(flag)) || (on.includes('a') && on.includes('u')))
      refuse('its flags contradict each other');
    if (condition !== undefined && !this.names.has(condition)) {
      if (!/^0*[1-9]\d*$/.test(condition)) refuse(`there is no group "${condition}"`);
      this.highestCondition = Math.max(this.highestCondition, Number(condition));
    }
    const number = !opening || name !== undefined ? this.groups.push(undefined) - 1 : undefined;
    if (name !== undefined) {
      if (!/^[\p{L}_][\p{L}\d_]*$/u.test(name) || this.names.has(name)) refuse(`"${name}" cannot name this group`);
      this.names.set(name, number!);
    }
    const width = this.alternatives(condition === undefined ? Infinity : 2);
    if (!this.take(/\)/y)) refuse('a "(" is not closed');
    if (number !== undefined) this.groups[number] = width;
    if (written?.startsWith('?<') && width.least !== width.most) refuse('a lookbehind must have a fixed length');
    return /^\?<?[=!]$/.test(written ?? '') ? NONE : width;
  }
}

function repeated(width: Width, [written, sign, low, comma, high]: RegExpExecArray): Width {
  const least = sign ? Number(sign === '+') : Number(low);
  const most = sign ? (sign === '?' ? 1 : Infinity) : !comma ? least : high ? Number(high) : Infinity;
  if (most < least) refuse(`"${written}" has its bounds the wrong way round`);
  if (Math.max(least, most === Infinity ? 0 : most) >= 2 ** 32 - 1) refuse(`"${written}" repeats too often`);
  return { least: width.least * least, most: width.most && most && width.most * most };
}
