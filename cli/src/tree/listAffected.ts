// `list --since`.
import { AffectedSet } from '../../../client/src/runner/affected';
import type { Reason } from '../../../server/src/engine/code/affected/reasons';
import { type Engine, loadBundledParser, asAffectedTests } from '../../../server/src/engine/engine';
import { byCodePoint } from '../../../server/src/engine/text/collections';
import { Faults } from './faults';
import type { ListOptions } from './list';
import { openTree, shownPath } from './openTree';
import { print, warn } from '../output';
import { openRevision } from './since';

/** One entry of the JSON. */
export interface AffectedEntry {
  binary: string;
  file: string;
  complete: boolean;
  subtests: string[];
  /** One for each of `subtests`. `file` and `line` are those of the change. */
  reasons: { text: string; chain: string[]; direct: boolean; file?: string; line?: number }[];
}

export async function listAffected(
  paths: string[],
  since: string,
  { format, why, direct }: ListOptions,
): Promise<number> {
  const faults = new Faults();
  const parser = await loadBundledParser();
  const { engine, isWanted } = openTree(paths, { parser, onFault: faults.report });
  const affected = engine.affectedSubtests(openRevision(engine, { since }), [...engine.testPaths].filter(isWanted));

  const entries = affected.binaries
    .flatMap(({ binary, file, complete, subtests }): AffectedEntry | [] => {
      const kept = [...subtests].filter(([, reason]) => reason.direct || !direct);
      const reasons = kept.map(([, reason]) => placed(engine, reason));
      return kept.length
        ? { binary, file: shownPath(file), complete, subtests: kept.map(([name]) => name), reasons }
        : [];
    })
    .sort((a, b) => byCodePoint(a.binary, b.binary));
  const lines = entries.flatMap(({ subtests, reasons }) =>
    subtests.map((name, at) => (why ? `${name} # ${reasons[at].text}\n` : `${name}\n`)),
  );
  print(format === 'json' ? `${JSON.stringify(entries, null, 2)}\n` : lines.sort(byCodePoint).join(''));
  const set = new AffectedSet(asAffectedTests(affected));
  for (const note of [set.caveat, !direct && set.describeMany()]) if (note) warn(note);
  return faults.any ? 2 : 0;
}

function placed(engine: Engine, { text, chain, change, direct }: Reason): AffectedEntry['reasons'][number] {
  const source = change && engine.source(change.path);
  if (!source) return { text, chain, direct };
  return { text, chain, direct, file: shownPath(source.path), line: source.lines.position(change.start).line + 1 };
}
