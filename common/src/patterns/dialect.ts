// Translates PCRE, and Python's near relative of it, into JavaScript's regular expressions.

export type Translation =
  | { kind: 'ok'; source: string; ignoreCase: boolean }
  /** The real engine refuses it. */
  | { kind: 'invalid'; reason: string }
  /** It may be valid, but JavaScript has no equal, so nothing is known about what it matches. */
  | { kind: 'foreign' };

const POSIX_CLASSES: Record<string, string> = {
  alpha: 'a-zA-Z',
  digit: '0-9',
  alnum: 'a-zA-Z0-9',
  upper: 'A-Z',
  lower: 'a-z',
  space: '\\s',
  blank: ' \\t',
  punct: '!-/:-@\\[-`{-~',
  xdigit: '0-9a-fA-F',
  word: '\\w',
  print: ' -~',
  graph: '!-~',
  cntrl: '\\x00-\\x1f',
  ascii: '\\x00-\\x7f',
};
const ESCAPES: Record<string, string> = {
  A: '^',
  G: '^',
  z: '$',
  Z: '$',
  h: '[ \\t]',
  H: '[^ \\t]',
  N: '.',
  E: '',
  K: '',
};

const TOKEN = new RegExp(
  [
    /\\Q.*?(?:\\E|$)/, // quoted text
    /\\.?/, // an escape
    /\[\^?\]?(?:\[:\^?\w+:\]|\\.|[^\]\\])*\]?/, // a class
    /\((?:\?(?:[:=!>]|<[=!]|P?<\w+>|'\w+'|[a-z]*(?:-[a-z]+)?[:)])|[?*])?/, // a group's opening
    /(?:[*+?]|\{\d+(?:,\d*)?\})[?+]?/, // a quantifier
    /./,
  ]
    .map((part) => part.source)
    .join('|'),
  'gs',
);

export function tokensOf(pattern: string): string[] {
  return pattern.match(TOKEN) ?? [];
}

const PYTHONIC = /\\u[\da-fA-F]{4}|\\.|\[\^?\]?(?:\\.|[^\]\\])*\]|\{,\d*\}/gs;

/** Spells a pattern of Python's so that PCRE reads it alike. Python knows `{,n}` and `\uXXXX`, and no `[:digit:]`. */
export function fromPython(pattern: string): string {
  const character = (escape: string): string => literal(String.fromCharCode(parseInt(escape.slice(2), 16)));
  const inClass = (part: string): string => (part === '[' ? '\\[' : part.length > 2 ? character(part) : part);
  return pattern.replace(PYTHONIC, (part) => {
    if (part[0] === '{') return `{0${part.slice(1)}`;
    if (part[0] === '[') return `[${part.slice(1).replace(/\\u[\da-fA-F]{4}|\\.|\[/gs, inClass)}`;
    return part.length > 2 ? character(part) : part;
  });
}

export function isQuantifier(token: string | undefined): boolean {
  return token !== undefined && /^(?:[*+?]|\{\d)/.test(token);
}

class Refusal extends Error {
  constructor(readonly translation: Translation) {
    super();
  }
}

const invalid = (reason: string): Refusal => new Refusal({ kind: 'invalid', reason });
const foreign = (): Refusal => new Refusal({ kind: 'foreign' });

export function translate(pattern: string, ignoreCase: boolean): Translation {
  try {
    const caseless = pattern.startsWith('(?i)');
    const source = translateTokens(tokensOf(caseless ? pattern.slice(4) : pattern), ignoreCase || caseless);
    new RegExp(source);
    return { kind: 'ok', source, ignoreCase: ignoreCase || caseless };
  } catch (error) {
    if (error instanceof Refusal) return error.translation;
    return { kind: 'invalid', reason: String(error).split(': ').at(-1)!.toLowerCase() };
  }
}

function translateTokens(tokens: string[], ignoreCase: boolean): string {
  // One list of atoms for each open group, so that a quantifier finds the whole atom before it.
  const groups = [{ opening: '', atoms: [] as string[] }];
  let atomics = 0;
  // A lookahead never gives back what it took, which is what "atomic" means.
  const atomic = (body: string): string => `(?:(?=(?<atomic${++atomics}>${body}))\\k<atomic${atomics}>)`;

  tokens.forEach((token, at) => {
    const { opening, atoms } = groups.at(-1)!;
    if (isQuantifier(token)) {
      const atom = atoms.pop();
      if (!atom || '|^$'.includes(atom) || isQuantifier(tokens[at - 1]))
        throw invalid(`"${token}" has nothing to repeat`);
      if (groups.some((group) => /^\(\?<[=!]/.test(group.opening)) && !/^\{\d+\}/.test(token)) {
        throw invalid('a lookbehind must have a fixed length');
      }
      const possessive = token.length > 1 && token.endsWith('+');
      atoms.push(possessive ? atomic(atom + token.slice(0, -1)) : atom + token);
    } else if (token === ')') {
      if (groups.length === 1) throw invalid('a ")" closes nothing');
      groups.pop();
      groups.at(-1)!.atoms.push(opening === '(?>' ? atomic(atoms.join('')) : `${opening}${atoms.join('')})`);
    } else if (token === '(?i)' && ignoreCase) return;
    else if (token.startsWith('('))
      groups.push({ opening: translateOpening(token, tokens[at + 1], ignoreCase), atoms: [] });
    else if (token.startsWith('[')) atoms.push(translateClass(token));
    else if (token.startsWith('\\Q')) atoms.push(...[...token.slice(2).replace(/\\E$/, '')].map(literal));
    else atoms.push(token.startsWith('\\') ? translateEscape(token, tokens[at + 1]) : token);
  });
  if (groups.length > 1) throw invalid('a "(" is not closed');
  if (atomics && tokens.some((token) => /^\\[1-9]/.test(token))) throw foreign();
  return groups[0].atoms.join('');
}

function literal(character: string): string {
  return /\w/.test(character) ? character : `\\${character}`;
}

function translateOpening(token: string, next: string | undefined, ignoreCase: boolean): string {
  if (token === '(?i:' && ignoreCase) return '(?:';
  if (/^\((\?([:=!>]|<[=!]))?$/.test(token)) return token;
  const name = /^\(\?P?[<'](\w+)/.exec(token)?.[1];
  if (name) return `(?<${name}>`;
  if (token === '(*' && !/^[A-Za-z:]/.test(next ?? '')) throw invalid('"*" has nothing to repeat');
  if (token === '(?' && !/^[\w(|&+^-]/.test(next ?? '')) throw invalid('"(?" starts no known kind of group');
  throw foreign();
}

function translateClass(token: string): string {
  const parts = /^\[(\^?)(\]?(?:\[:\^?\w+:\]|\\.|[^\]\\])*)\]$/s.exec(token);
  if (!parts?.[2]) throw invalid('a "[" is not closed');
  if (/^\[:\w+:\]$/.test(token)) throw invalid(`"${token}" works only inside another pair of brackets`);
  const body = parts[2].replace(/\[:(\^?\w+):\]|\\.|^\]/gs, (part, name?: string) => {
    if (name?.startsWith('^') || /^\\[hHpPQEvV]/.test(part)) throw foreign();
    if (name && !Object.hasOwn(POSIX_CLASSES, name)) throw invalid(`there is no class named "${name}"`);
    return name ? POSIX_CLASSES[name] : part === ']' ? '\\]' : part;
  });
  return `[${parts[1]}${body}]`;
}

function translateEscape(token: string, next: string | undefined): string {
  const letter = token[1];
  if (!letter) throw invalid('it ends with a backslash');
  if (letter in ESCAPES) return ESCAPES[letter];
  if (/[aeCgkopPRvVX]/.test(letter) || (letter === 'x' && next?.startsWith('{'))) throw foreign();
  if (/[FiIjJlLmMOqTuUyY]/.test(letter)) throw invalid(`"${token}" is no known escape`);
  return token;
}
