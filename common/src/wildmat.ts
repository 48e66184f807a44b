// The patterns of `--run-subtest`: globs separated by commas, where the last that matches decides and "!" negates.

export function isWildmat(text: string): boolean {
  return /[*?[,\\]|^!/.test(text);
}

export function matchesWildmat(expression: string, name: string): boolean {
  let matched = false;
  for (const [glob] of expression.matchAll(/(?:\\.|\[\^?\]?[^\]]*\]|[^,])+/gs)) {
    const negated = glob.startsWith('!');
    if (matchesGlob(negated ? glob.slice(1) : glob, name)) matched = !negated;
  }
  return matched;
}

/** Going back only to the latest star keeps this quadratic at worst. */
function matchesGlob(glob: string, name: string): boolean {
  const tokens = glob.match(/\\.|\[\^?\]?[^\]]*\]|./gs) ?? [];
  let star: { token: number; at: number } | undefined;
  let token = 0;
  for (let at = 0; at < name.length;) {
    if (tokens[token] === '*') star = { token: ++token, at };
    else if (token < tokens.length && accepts(tokens[token], name[at])) [token, at] = [token + 1, at + 1];
    else if (star) [token, at] = [star.token, ++star.at];
    else return false;
  }
  return tokens.slice(token).every((each) => each === '*');
}

/** A lower-case pattern matches capitals too, but not the other way round. */
function accepts(token: string, character: string): boolean {
  const spellings = [character, character.toLowerCase()];
  if (token === '?') return true;
  if (token.length < 3) return spellings.includes(token.at(-1)!);
  const negated = token[1] === '^';
  const ranges = [...token.slice(negated ? 2 : 1, -1).matchAll(/(.)(?:-(.))?/gs)];
  return ranges.some(([, from, to = from]) => spellings.some((each) => from <= each && each <= to)) !== negated;
}
