// What follows a host's name in CI's mail: `[PASS][1] -> ([PASS][2], [FAIL][3]) ([i915#7]) +2 other tests fail`.
// Where the HTML part was quoted, the same reads `PASS <https://...> -> FAIL <https://...>`.
import { isResultWord, type ResultWord } from '../../result';

/** A result or a bug, with the label of its link's definition, or the link itself. */
export interface Linked<Text extends string = string> {
  text: Text;
  label?: string;
  url?: string;
}

export interface HostLine {
  before: Linked<ResultWord>[];
  after: Linked<ResultWord>[];
  bugs: Linked[];
  /** How many more tests had the same change. The mail does not name them. */
  hidden: number;
}

const TOKEN =
  /<(?<url>[^<>]{1,2000})>|\]\[(?<label>\d+)\]|(?<arrow>->)|\+(?<hidden>\d{1,6})\s+(?:other|similar)|(?<bug>(?:Intel XE|\w{1,30})#\d+)|(?<word>\w+(?:-\w+)*)/gi;

/** Undefined unless it has a result on both sides of the arrow. */
export function parseHostLine(text: string): HostLine | undefined {
  const line: HostLine = { before: [], after: [], bugs: [], hidden: 0 };
  let side = line.before;
  let last: Linked | undefined;
  for (const { groups = {} } of text.matchAll(TOKEN)) {
    const word = groups.word?.toLowerCase();
    if (groups.hidden) {
      line.hidden = Number(groups.hidden);
      break;
    }
    if (groups.arrow) side = line.after;
    else if (groups.bug) {
      last = { text: groups.bug, label: groups.bug.toLowerCase() };
      line.bugs.push(last);
    } else if (isResultWord(word)) side.push((last = { text: word }) as Linked<ResultWord>);
    // Other words are a person's remark.
    else if (word) break;
    else if (last && groups.url) last.url ??= groups.url.replace(/\s+/g, '');
    else if (last) last.label = groups.label;
  }
  return line.before.length && line.after.length ? line : undefined;
}
