// In every test, a rename from each kind of place. Each puts a mark of its own into the names, by which they are followed.
import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { uriOf } from '../bench/client.mjs';
import { configsOf, testFiles } from '../bench/programs.mjs';
import { columnsOf, errorsAmong, layoutFaults, sameText, withWorkbench } from './workbench.mjs';
import { missingFrom, verdict } from './verdicts.mjs';

const MARKS = /-zq\d/g;
const unmarked = (text = '') => text.replace(MARKS, '');

/** Each finds a place in a text. `isOne` says that a rename there is of one subtest. */
const IN_TEST = [
  { kind: 'a SUBTEST name', pattern: /(?<=\* SUBTEST: )[\w-]+$/gm, isOne: true },
  { kind: "a template's fixed text", pattern: /(?<=\* SUBTEST: (?=.*%)(?:\S*-)?)[a-z]{2}/g },
  { kind: 'an @value', pattern: /(?<=\* @)[\w-]+(?=:)/g },
  { kind: 'an item of values', pattern: /(?<=\* arg\[\d\]\.values: *)[\w-]+/g },
  { kind: "a call's string", pattern: /(?<=igt_subtest(?:_with_dynamic)?\(")[\w-]+"/g, isOne: true },
  { kind: "a format's text", pattern: /(?<=igt_subtest(?:_with_dynamic)?_f\(")[a-z][\w-]*%/g },
  { kind: "a table's string", pattern: /(?<=^\s+\{\s*(?:\.name = )?")[a-z][\w-]*"/gm },
];

export async function* renames(setup) {
  yield* await withWorkbench(setup, async function* (bench) {
    const lists = [
      ...new Set(
        testFiles(bench.root, /\.testlist$|bl[oa]cklist.*\.txt$/).map((file) => realpathSync(join(bench.root, file))),
      ),
    ];
    const blockedBefore = await blockedBy(bench);
    const tally = new Map();
    const [newNames, warned] = [new Map(), new Set()];
    for (const test of bench.tests) {
      const known = errorsAmong(await bench.set(test.path, bench.text(test.path)));
      for (const [number, place] of placesFor(test, lists).entries()) {
        const result = await renameAt(bench, test, place, `-zq${number}`, known);
        if (!result) continue;
        const counts = tally.get(place.kind) ?? { done: 0, warned: 0, refused: 0 };
        tally.set(place.kind, counts);
        counts[result.refusal ? 'refused' : result.warned ? 'warned' : 'done']++;
        if (result.warned) warned.add(test.binary);
        const said = result.refusal ?? result.warned;
        yield verdict(`${bench.label(test.path)}, from ${place.kind}${said ? `: ${said}` : ''}`, result.faults ?? []);
      }
      for (const name of (await bench.subtests(test.binary)).keys()) newNames.set(unmarked(name), name);
      bench.saveAll();
      await bench.closeAll();
    }
    const blockedAfter = await blockedBy(bench);
    const differing = [...blockedBefore].filter(
      ([name, by]) => blockedAfter.get(name) !== by && !warned.has(name.split('@')[1]),
    );
    yield verdict(
      'the blocklists block what they did, unless Rename warned',
      differing.map(([name]) => name),
    );
    yield* bench.judgeSaved('after its renames', (name) => newNames.get(name) ?? name);
    for (const [kind, { done, warned, refused }] of tally)
      console.log(`  from ${kind}: ${done} done, ${warned} done with a warning, ${refused} refused with a reason`);
    console.log(`  ${bench.compiled ?? 0} files were compiled`);
  });
}

function placesFor({ binary, path }, lists) {
  const pattern = new RegExp(`(?<=^igt@${binary}@)[\\w-]+\\$?$`, 'gm');
  const isTestlist = (list) => list.endsWith('.testlist');
  return [
    ...IN_TEST.map((place) => ({ ...place, paths: [path] })),
    { kind: 'a testlist', pattern, isOne: true, paths: lists.filter(isTestlist) },
    { kind: 'a blocklist', pattern, isOne: true, paths: lists.filter((list) => !isTestlist(list)) },
  ];
}

/** Undefined if the test has no such place. */
async function renameAt(bench, test, { pattern, paths, isOne }, mark, knownErrors) {
  for (const path of paths) {
    const matches = [...bench.text(path).matchAll(pattern)];
    // From the middle on, since first entries are mostly the plain ones.
    for (const { index } of matches.slice(matches.length >> 1).slice(0, 5)) {
      try {
        const target = await bench.askAt('prepareRename', path, index);
        if (!target) continue;
        const { placeholder, range } = target;
        const cursor = index - TextDocument.create(uriOf(path), '', 0, bench.text(path)).offsetAt(range.start);
        const newName =
          placeholder.slice(0, cursor) +
          placeholder.slice(cursor).replace(placeholder.includes('%') ? /^[a-z\d]+/i : /.*[^-_]/, `$&${mark}`);
        bench.warnings.length = 0;
        const edit = await bench.askAt('rename', path, index, { newName });
        return { warned: bench.warnings[0], faults: await faultsOf(bench, test, edit, { mark, isOne, knownErrors }) };
      } catch (error) {
        if (error.code !== -32803) throw error;
        return { refusal: error.message };
      }
    }
  }
  return undefined;
}

async function faultsOf(bench, { path, binary }, edit, { mark, isOne, knownErrors }) {
  const [before, old] = [await bench.subtests(binary), bench.text(path)];
  const faults = [];
  for (const [each, text] of bench.outcomeOf(edit)) {
    const previous = bench.text(each);
    const findings = await bench.set(each, text);
    if (each === path)
      faults.push(...errorsAmong(findings).filter((message) => !knownErrors.includes(unmarked(message))));
    else if (each.endsWith('.testlist') && unmarked(text).toLowerCase() !== unmarked(previous).toLowerCase())
      faults.push(`${bench.label(each)} changed beyond the name`);
  }
  const after = [...(await bench.subtests(binary)).values()];
  const marked = after.filter(({ name }) => name.includes(mark)).length;
  const oldName = ({ name }) => name.replaceAll(mark, '');
  const redescribed = after.filter(
    (now) => !sameText(unmarked(now.description), unmarked(before.get(oldName(now))?.description)),
  );
  return [
    ...faults,
    (isOne ? marked !== 1 : !marked) && `${marked} subtests were renamed`,
    ...missingFrom(after.map(oldName), before.keys()).map((name) => `${name} is gone`),
    after.length !== before.size && `${before.size} names became ${after.length}`,
    ...redescribed.map(({ name }) => `the description of ${name} changed`),
    ...layoutFaults(old, bench.text(path)),
    raggedLists(bench.text(path)) > raggedLists(old) && 'an arg list is no longer aligned',
  ];
}

/** How many runs of `@value:` lines have their texts neither in one column nor each after one blank. */
function raggedLists(text) {
  return [...text.matchAll(/(?:^ \* @\S+:[ \t]+\S.*\n)+/gm)].filter(([run]) => {
    const heads = run.match(/^ \* @\S+:[ \t]+/gm);
    return new Set(heads.map(columnsOf)).size > 1 && !heads.every((head) => head.endsWith(': '));
  }).length;
}

/** For each documented subtest, by its first name, the blocklists that block it. */
async function blockedBy({ server, root }) {
  const plans = await Promise.all(
    configsOf(root).map((config) => server.request('igt/plan', { config: join(root, config) })),
  );
  return new Map(
    plans.flatMap(({ rows }) => rows.map(({ name, blockedBy }) => [unmarked(name), blockedBy.sort().join()])),
  );
}
