import { directiveName, Kind, Scan } from './scanner';

/** A scan, or tokens that have been through the preprocessor, and so have no directives and no layout. */
type Tokens = Pick<Scan, 'kinds' | 'count'>;

/**
 * For each opening bracket, the index of the token that closes it, or 0.
 * Where brackets do not pair up, the scan is marked as damaged and IGT's layout decides: a function ends at a brace
 * in the first column, so the functions after a half-typed one are still found.
 */
export function pairBrackets(scan: Tokens): Int32Array {
  const faults: number[] = [];
  const partners = pair(scan, false, faults);
  if (faults.length === 0 || !(scan instanceof Scan)) return partners;
  const known = scan.damage.length;
  const repaired = pair(scan, true, scan.damage);
  if (scan.damage.length === known) scan.damage.push(faults[0]);
  return repaired;
}

function pair(scan: Tokens, byLayout: boolean, faults: number[]): Int32Array {
  const { kinds, count } = scan;
  const { starts, text } = scan instanceof Scan ? scan : { starts: [], text: '' };
  const partners = new Int32Array(count + 1);
  // A linked stack, so that `#else` can go back to what was open at its `#if`.
  const below = new Int32Array(count);
  const atIf: number[] = [];
  const inFirstColumn = (index: number): boolean => text[starts[index] - 1] === '\n';
  let top = -1;
  const abandon = (end: number): void => {
    faults.push(starts[top]);
    partners[top] = end;
    top = below[top];
  };

  for (let index = 0; index < count; index++) {
    const kind = kinds[index];
    if (kind === Kind.openParen || kind === Kind.openBracket || kind === Kind.openBrace) {
      if (byLayout && kind === Kind.openBrace && inFirstColumn(index)) while (top >= 0) abandon(index - 1);
      below[index] = top;
      top = index;
    } else if (kind === Kind.closeParen || kind === Kind.closeBracket) {
      if (top >= 0 && kinds[top] === (kind === Kind.closeParen ? Kind.openParen : Kind.openBracket)) {
        partners[top] = index;
        top = below[top];
      } else faults.push(starts[index]);
    } else if (kind === Kind.closeBrace) {
      const outermost = byLayout && inFirstColumn(index);
      while (top >= 0 && (kinds[top] !== Kind.openBrace || (outermost && below[top] >= 0))) abandon(index - 1);
      if (top < 0 || (byLayout && !outermost && inFirstColumn(top))) faults.push(starts[index]);
      else {
        partners[top] = index;
        top = below[top];
      }
    } else if (kind === Kind.directive && text[starts[index] + 1] !== 'd') {
      const name = directiveName(text, starts[index]);
      if (name.startsWith('if')) atIf.push(top);
      else if (name === 'endif') atIf.pop();
      else if (name.startsWith('el')) top = atIf.at(-1) ?? top;
    }
  }
  while (top >= 0) abandon(count - 1);
  return partners;
}
