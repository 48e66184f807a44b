// What a hover says about CI. Each run or list links to the line that decides it.
import path from 'node:path';
import { subtestPart } from '../../../../common/src/names';
import type { ListUse, TestFile } from '../../engine/engine';
import { groupBy, unique } from '../../engine/text/collections';
import { count, shorten } from '../../../../common/src/words';
import { ciRuns } from './ciRuns';
import { lines, link, patternCode, plain } from './markdown';
import type { TableRequest } from './namesTable';

const PATTERNS_IN_HOVER = 3;
const LONGEST_PATTERN = 60;

export function ciLines({ folder, whole }: TableRequest, test: TestFile, names: string[]): string {
  const subtests = unique(names.map(subtestPart));
  const { runs, exclusions, otherTestlists } = ciRuns(folder.engine, test, subtests);
  const lineOf = ({ list, line }: ListUse): number => list.lines.position(line.span.start).line + 1;
  const linkTo = (use: ListUse, label = `${path.basename(use.list.path)}:${lineOf(use)}`): string =>
    link(label, `${folder.uriOf(use.list.path)}#L${lineOf(use)}`);
  const share = (some: Iterable<string>): string => {
    const { size } = new Set(some);
    return size < subtests.length ? ` (${size})` : '';
  };
  const byList = (uses: ListUse[]): string =>
    [...groupBy(uses, ({ list }) => list).values()]
      .map((own) => linkTo(own[0]) + share(own.flatMap((use) => use.names)))
      .join(', ');

  const taking = runs?.map(({ name, names, listed }) => (listed ? linkTo(listed, name) : plain(name)) + share(names));
  // Lists for several platforms repeat each other's lines.
  const byPattern = groupBy(exclusions, ({ use }) => use.line.text);
  const keeping = [...byPattern].map(([pattern, alike]) => {
    const places = alike.map(({ use, from }) =>
      from.length ? `${plain(from.join(', '))} (${linkTo(use)})` : linkTo(use),
    );
    const brief = alike.map(({ use, from }) => linkTo(use, from.join(', ') || undefined));
    const { names } = alike[0].use;
    const amount = names.length < subtests.length ? `${names.length} kept` : 'Kept';
    const where = (whole || alike.length === 1 ? places : brief).join(', ');
    return `**${amount} out of** ${where} by ${patternCode(whole ? pattern : shorten(pattern, LONGEST_PATTERN))}`;
  });
  const shown = whole || keeping.length <= PATTERNS_IN_HOVER + 1 ? keeping : keeping.slice(0, PATTERNS_IN_HOVER);
  const hidden = [...byPattern.values()].slice(shown.length).flat();
  return lines(
    taking && (taking.length ? `**Runs in** ${taking.join(', ')}` : '**Runs in no CI run**'),
    otherTestlists.length > 0 && `**Listed in** ${byList(otherTestlists)}`,
    ...shown,
    hidden.length > 0 &&
      `**${count(hidden.length, 'more blocklist line')}:** ${hidden.map(({ use }) => linkTo(use)).join(', ')}`,
  );
}
