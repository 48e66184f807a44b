import fs from 'node:fs';
import path from 'node:path';
import tty from 'node:tty';
import type { Severity } from '../../../server/src/engine/checks/finding';
import {
  isAtLeast,
  parseRules,
  rate,
  type Rated,
  type Rules,
  unshownRules,
} from '../../../server/src/engine/checks/severity';
import {
  type CheckScope,
  type Engine,
  type FileFindings,
  loadBundledParser,
  SETTINGS_FILE,
} from '../../../server/src/engine/engine';
import {
  findingsAsText,
  folderFor,
  type Format,
  place,
  printAsData,
  type Reported,
  wantsColour,
} from './findingsOutput';
import { byCodePoint } from '../../../server/src/engine/text/collections';
import { encode } from '../../../common/src/encoding';
import { count } from '../../../common/src/words';
import { realDisk } from '../../../server/src/engine/workspace/disk';
import { Failure } from '../failure';
import { Faults } from './faults';
import { openTree, shownPath } from './openTree';
import { print, printExactly, warn, writing } from '../output';
import { openIndex, sinceRevision } from './since';

export interface CheckOptions {
  config?: string[];
  build?: string;
  since?: string;
  staged?: boolean;
  severity?: Severity;
  rule?: string[];
  fix?: boolean;
  format: Format;
}

export async function check(paths: string[], options: CheckOptions): Promise<number> {
  const faults = new Faults();
  const parser = await loadBundledParser();
  if (options.staged && options.fix)
    throw new Failure('--fix cannot change what is staged. Use --fix --since HEAD, and stage the result.');
  const { engine, isWanted } = openTree(
    paths,
    { parser, configs: options.config, onFault: faults.report },
    options.staged ? openIndex : undefined,
  );
  if (options.build) engine.useBuild(buildAt(options.build));
  if (!engine.configPaths.length) warn(`${engine.root} has no *test_config.json, so no comment is checked`);
  const rules = rulesFor(engine, options.rule ?? []);
  const least = options.severity ?? (options.format === 'text' ? 'warning' : 'hint');
  const spelling = isAtLeast(rules['value-spelling'] ?? 'information', least);
  const unshown = unshownRules(rules, least);
  const files = engine.checkedPaths.filter(isWanted);

  const findIn = (file: string, scope: CheckScope = {}): Rated[] => {
    try {
      const unwanted = [...unshown, ...(scope.unwanted ?? [])];
      return rate(engine.findingsIn(file, { spelling, ...scope, unwanted }), rules, least);
    } catch (error) {
      faults.report(file, error);
      return [];
    }
  };
  const find = (): FileFindings[] =>
    options.since === undefined && !options.staged
      ? files.map((file) => ({ source: engine.sourceOrEmpty(file), findings: findIn(file), old: [] }))
      : sinceRevision(engine, options, (revision) =>
          engine.addedFindings(revision, files, findIn, { spelling, wholeFiles: options.fix }),
        );

  let found = find();
  if (options.fix && fixFiles(engine, found, rules, options.severity ?? 'warning')) found = find();
  const base = folderFor(engine.root, options.format);
  const reported = found.flatMap(({ source, findings }) => findings.map((finding) => place(base, source, finding)));
  reported.sort((a, b) => byCodePoint(a.file, b.file));
  if (options.format === 'text') printText(reported, files.length);
  else printAsData(reported, options.format, base);
  return faults.any ? 2 : reported.some(({ severity }) => severity === 'error') ? 1 : 0;
}

function buildAt(folder: string): string {
  if (realDisk.kind(path.join(folder, 'tests')) === 'folder') return path.resolve(folder);
  throw new Failure(`--build ${folder}: that is no IGT build directory, as it has no tests/ folder`);
}

export function rulesFor(engine: Engine, flags: string[]): Rules {
  const stored = parseRules(engine.storedSeverities());
  for (const problem of stored.problems) warn(`igt.severity in ${SETTINGS_FILE}: ${problem}`);
  const given = parseRules(Object.fromEntries(flags.map((flag) => [flag.split('=')[0], flag.split('=')[1] ?? ''])));
  if (given.problems.length) throw new Failure(`--rule: ${given.problems[0]}`);
  return { ...stored.rules, ...given.rules };
}

/** Says whether it changed anything. */
function fixFiles(engine: Engine, found: FileFindings[], rules: Rules, least: Severity): boolean {
  const written: string[] = [];
  for (const { source, old } of found.filter(({ findings }) => findings.length)) {
    const result = engine.fixAll(source.path, rules, least, old);
    const bytes = result && encode(result.text, source.saved.encoding);
    if (!result || !bytes) continue;
    writing(shownPath(source.path), () => fs.writeFileSync(source.path, bytes));
    warn(`fixed ${count(result.fixed, 'finding')} in ${shownPath(source.path)}`);
    written.push(source.path);
  }
  engine.refresh(written);
  return written.length > 0;
}

function printText(findings: Reported[], files: number): void {
  printExactly(findingsAsText(findings, wantsColour()));
  const total = (severity: Severity): string =>
    count(findings.filter((finding) => finding.severity === severity).length, severity);
  if (tty.isatty(1)) print(`${total('error')} and ${total('warning')} in ${count(files, 'file')}\n`);
}
