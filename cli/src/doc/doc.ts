import fs from 'node:fs';
import path from 'node:path';
import { type BuiltTests, checkAgainstBuild } from '../../../server/src/engine/reports/buildCheck';
import { intelCiLists } from '../../../server/src/engine/reports/intelCi';
import { planJson } from '../../../server/src/engine/reports/json';
import type { Plan } from '../../../server/src/engine/reports/plan';
import { restByHierarchy, restPerTest } from '../../../server/src/engine/reports/rest';
import { asLines, subtestNames, subtestsByField, testlistsByField } from '../../../server/src/engine/reports/subtests';
import { quote } from '../../../common/src/words';
import { realDisk } from '../../../server/src/engine/workspace/disk';
import { Failure } from '../failure';
import { assertUsable, fieldNamed, loadPlan, type PlanOptions, readSource } from './loadPlan';
import { printDocument, warn, writing } from '../output';

export interface DocOptions extends PlanOptions {
  config: string[];
  rest?: string;
  perTest?: boolean;
  showSubtests?: boolean;
  sortField?: string;
  checkTestlist?: boolean;
  igtBuildPath: string;
  genTestlist?: string;
  intelciTestlist?: string;
}

export function doc(options: DocOptions): number {
  const { config, rest, toJson, showSubtests, sortField, checkTestlist, genTestlist, intelciTestlist } = options;
  const single = (rest && '--rest') || (toJson && '--to-json') || (genTestlist && '--gen-testlist');
  if (single && config.length > 1) throw new Failure(`${single} takes one config, and ${config.length} were given`);
  if (genTestlist && !sortField) throw new Failure('--gen-testlist needs --sort-field, the field by which to split');
  const hasAction = showSubtests || checkTestlist || genTestlist || intelciTestlist || toJson;

  const plans: Plan[] = [];
  for (const file of config) {
    const plan = loadPlan(file, options, (line) => printDocument(`${line}\n`));
    const made = <T>(report: T): T => ifListsUsable([plan], report);
    plans.push(plan);
    if (showSubtests && sortField) printDocument(made(subtestsByField(plan, fieldNamed(plan.config, sortField))));
    else if (showSubtests && plans.length === config.length) printDocument(ifListsUsable(plans, subtestNames(plans)));
    if (checkTestlist) {
      const { lines, passed } = made(checkAgainstBuild(plan, buildAt(options.igtBuildPath)));
      printDocument(asLines(lines));
      if (!passed) return 1;
    }
    if (genTestlist) writeTestlists(plan, genTestlist, fieldNamed(plan.config, sortField!));
    if (toJson) write(toJson, [made(planJson(plan))]);
    if (rest || !hasAction) {
      const chunks = made(options.perTest ? restPerTest(plan) : restByHierarchy(plan));
      if (rest) write(rest, chunks);
      else [...chunks, '\n'].forEach(printDocument);
    }
  }
  if (!hasAction && config.length > 1) printDocument('Warning: output was shown per-config file\n');
  if (intelciTestlist) writeIntelCi(plans, intelciTestlist);
  return 0;
}

/** A list entry that could not be matched makes a report wrong, and a slow one shows only once it has been tried. */
function ifListsUsable<T>(plans: Plan[], report: T): T {
  for (const { file, text, pattern } of plans.flatMap((plan) => plan.filler.patterns())) {
    assertUsable(pattern, `in ${file}, the entry`, text);
  }
  return report;
}

function write(file: string, chunks: (string | Uint8Array)[]): void {
  writing(file, () => {
    const descriptor = fs.openSync(file, 'w');
    for (const chunk of chunks) fs.writeFileSync(descriptor, chunk);
    fs.closeSync(descriptor);
  });
}

function makeFolder(folder: string): void {
  writing(folder, () => fs.mkdirSync(folder, { recursive: true }));
}

function buildAt(folder: string): BuiltTests {
  const isFile = (name: string): boolean => realDisk.kind(path.join(folder, 'tests', name)) === 'file';
  if (!realDisk.kind(path.join(folder, 'tests'))) warn(`${folder} holds no built tests, so no name is compared`);
  return {
    isCompiled: isFile,
    listed(binary) {
      if (!isFile(`${binary}.testlist`)) return undefined;
      const lines = readSource(path.join(folder, 'tests', `${binary}.testlist`)).text.split(/\r\n?|\n/);
      return lines.at(-1) ? lines : lines.slice(0, -1);
    },
  };
}

function writeTestlists(plan: Plan, folder: string, field: string): void {
  const lists = ifListsUsable([plan], testlistsByField(plan, field));
  const written = new Map<string, string>();
  makeFolder(folder);
  for (const { fileName, value, text } of lists) {
    const earlier = written.get(fileName);
    if (earlier !== undefined) warn(`the list for ${quote(value)} replaces that for ${quote(earlier)} in ${fileName}`);
    written.set(fileName, value);
    write(`${folder}/${fileName}`, [text]);
    printDocument(`${folder}/${fileName} created.\n`);
  }
}

function writeIntelCi(plans: Plan[], folder: string): void {
  const { folders, files, empty } = ifListsUsable(plans, intelCiLists(plans));
  for (const inner of ['', ...folders]) makeFolder(path.join(folder, inner));
  for (const file of files) write(path.join(folder, file.path), [file.bytes()]);
  for (const list of empty) warn(`${path.join(folder, list)}.testlist would be empty, and is not written`);
  if (!files.length) warn('no subtest belongs in any list, so none was written');
}
