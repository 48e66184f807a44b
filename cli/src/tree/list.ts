import { fullName } from '../../../common/src/names';
import { type Engine, loadBundledParser, type TestFile } from '../../../server/src/engine/engine';
import { asLines } from '../../../server/src/engine/reports/subtests';
import { expandAll } from '../../../server/src/engine/testplan/expansion';
import { readAsIgt } from '../../../server/src/engine/testplan/parser';
import { byCodePoint, sorted, unique } from '../../../server/src/engine/text/collections';
import { Source } from '../../../server/src/engine/text/source';
import { Failure } from '../failure';
import { Faults } from './faults';
import { listAffected } from './listAffected';
import { openTree, shownPath } from './openTree';
import { print, warn } from '../output';

export interface ListOptions {
  from: 'docs' | 'code';
  format: 'text' | 'json';
  since?: string;
  why?: boolean;
  direct?: boolean;
}

interface Names {
  complete: boolean;
  subtests: string[];
}

export async function list(paths: string[], options: ListOptions): Promise<number> {
  const { from, format, since, why, direct } = options;
  if (since !== undefined) return listAffected(paths, since, options);
  if (direct) throw new Failure('--direct narrows the subtests that a change affects, so it needs --since');
  if (why) throw new Failure('--why says why a change affects a subtest, so it needs --since');
  const faults = new Faults();
  const parser = from === 'code' ? await loadBundledParser() : undefined;
  const { engine, isWanted } = openTree(paths, { parser, onFault: faults.report });
  const broken = engine.configs.find(({ config }) => config.damaged);
  if (broken && from === 'docs') warn(`${shownPath(broken.source.path)} is not valid, so names may be missing`);

  const entries = [...engine.testPaths].filter(isWanted).flatMap((file) => {
    const loaded = engine.load(file);
    if (!(loaded instanceof Source)) warn(`${shownPath(file)} is left out: ${loaded.detail}`);
    const test = engine.test(file);
    const names = test && (from === 'code' ? fromCode(engine, test) : fromDocs(test));
    if (!test || !names) return [];
    const subtests = sorted(unique(names.subtests)).map((name) => fullName(test.binary, name));
    return [{ binary: test.binary, file: shownPath(file), complete: names.complete, subtests }];
  });
  if (paths.length && !entries.length && from === 'docs')
    warn(`${paths.join(', ')} has no testplan comments under a config. Add --from code to list what the code has.`);
  entries.sort((a, b) => byCodePoint(a.binary, b.binary));
  print(
    format === 'json'
      ? `${JSON.stringify(entries, null, 2)}\n`
      : asLines(sorted(new Set(entries.flatMap(({ subtests }) => subtests)))),
  );
  return faults.any ? 2 : 0;
}

function fromCode(engine: Engine, test: TestFile): Names | undefined {
  const listing = engine.listing(test);
  return listing && { complete: listing.complete, subtests: [...listing.names] };
}

function fromDocs({ source, configs }: TestFile): Names | undefined {
  const doc = configs[0] && readAsIgt(source.clean, configs[0].config.fieldNames);
  if (!doc?.blocks.length) return undefined;
  const expansions = [...expandAll(doc).values()];
  const subtests = expansions.flatMap(({ names }) => names.map(({ name }) => name));
  return {
    complete: expansions.every(({ faults }) => !faults.length) && !subtests.some((name) => name.includes('<')),
    subtests,
  };
}
