// `list --since`.
import type { Reason } from '../../../server/src/engine/code/affected/reasons';
import { type Engine, loadBundledParser } from '../../../server/src/engine/engine';
import { byCodePoint } from '../../../server/src/engine/text/collections';
import { quoteSome } from '../../../common/src/words';
import { Faults } from './faults';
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
  reasons: { text: string; chain: string[]; file?: string; line?: number }[];
}

export async function listAffected(
  paths: string[],
  since: string,
  format: 'text' | 'json',
  why = false,
): Promise<number> {
  const faults = new Faults();
  const parser = await loadBundledParser();
  const { engine, isWanted } = openTree(paths, { parser, onFault: faults.report });
  const revision = openRevision(engine, { since });
  const unjudged = engine.unjudgedFiles(revision).map(shownPath);
  if (unjudged.length) warn(`only C code is compared, so the changes to ${quoteSome(unjudged, 3)} are not counted`);

  const entries = engine
    .affectedSubtests(revision, [...engine.testPaths].filter(isWanted))
    .map(({ binary, file, complete, subtests }): AffectedEntry => ({
      binary,
      file: shownPath(file),
      complete,
      subtests: [...subtests.keys()],
      reasons: [...subtests.values()].map((reason) => placed(engine, reason)),
    }))
    .sort((a, b) => byCodePoint(a.binary, b.binary));
  const lines = entries.flatMap(({ subtests, reasons }) =>
    subtests.map((name, at) => (why ? `${name} # ${reasons[at].text}\n` : `${name}\n`)),
  );
  print(format === 'json' ? `${JSON.stringify(entries, null, 2)}\n` : lines.sort(byCodePoint).join(''));
  return faults.any ? 2 : 0;
}

function placed(engine: Engine, { text, chain, change }: Reason): AffectedEntry['reasons'][number] {
  const source = change && engine.source(change.path);
  if (!source) return { text, chain };
  return { text, chain, file: shownPath(source.path), line: source.lines.position(change.start).line + 1 };
}
