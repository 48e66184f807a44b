// Removes one documented value or entry at a time, takes the first fix, and sees whether the subtests come back as
// their author had them: in the same entry, or under the same fields.
import fc from 'fast-check';
import { errorsAmong, layoutFaults, sameText, withWorkbench } from './workbench.mjs';
import { verdict } from './verdicts.mjs';

const LEAST_SHARE = 0.95;

export async function* removals(setup) {
  yield* await withWorkbench(setup, async function* (bench) {
    const all = bench.tests.flatMap((test) => removalsIn(bench.text(test.path)).map((each) => ({ ...each, test })));
    const order = fc.sample(fc.noBias(fc.nat()), { seed: setup.seed, numRuns: all.length });
    const shuffled = all.map((each, at) => ({ each, key: order[at] })).sort((a, b) => a.key - b.key);
    const results = [];
    for (const { each: removal } of shuffled) {
      if (results.length >= setup.places) break;
      const result = await removeAndFix(bench, removal);
      await bench.closeAll();
      if (!result) continue;
      results.push({ ...result, kind: removal.kind });
      const miss = result.isBack ? '' : `, which came back otherwise by: ${result.title}`;
      yield verdict(
        `${bench.label(removal.test.path)}, without the ${removal.kind} ${removal.name}${miss}`,
        result.faults,
      );
    }
    const share = (some, key = 'isBack') => `${some.filter((each) => each[key]).length} of ${some.length}`;
    const [values, entries] = ['value', 'entry'].map((kind) => results.filter((each) => each.kind === kind));
    console.log(`  ${share(results)} came back as their authors had them`);
    console.log(`  values: ${share(values)}, and ${share(values, 'isInSameEntry')} into the very entry`);
    console.log(
      `  entries: ${share(entries)}, and ${share(entries.filter((each) => each.hasOwnFields))} that have fields of their own`,
    );
    const back = results.filter(({ isBack }) => isBack).length;
    yield verdict('nearly all come back', [back < LEAST_SHARE * results.length && `only ${share(results)} did`]);
  });
}

const TAG = /^\s*\* ?SUBTESTS?:/;
const LIST = /^\s*\* ?arg\[(\d+)\]/;
const ELEMENT = /^\s*\* ?@(\S+):/;

/** Each with a function that gives the file's text without it. */
function removalsIn(text) {
  return [...text.matchAll(/^[ \t]*\/\*\*[ \t]*\n[^]*?\*\/\n/gm)].flatMap(({ 0: comment, index }) => {
    const lines = comment.split('\n');
    if (!lines.some((line) => TAG.test(line))) return [];
    const withLines = (kept) => () => {
      const isEmpty = !kept.some((line) => /\* ?(SUB)?TESTS?:/.test(line));
      return text.slice(0, index) + (isEmpty ? '' : kept.join('\n')) + text.slice(index + comment.length);
    };
    const until = (from, isEnd) => lines.findIndex((line, at) => at > from && (isEnd(line) || line.includes('*/')));
    return lines.flatMap((line, at) => {
      const name = line.replace(/^\s*\* ?/, '');
      if (TAG.test(line)) {
        const end = until(at, (next) => TAG.test(next) || LIST.test(next));
        const hasOwnFields = lines.slice(at + 1, end).some((each) => /^\s*\* (?!Description)[A-Z][\w -]+:/.test(each));
        return {
          kind: 'entry',
          name,
          hasOwnFields,
          text: withLines(withoutUnusedLists(lines.toSpliced(at, end - at))),
        };
      }
      if (ELEMENT.test(line)) {
        const end = until(at, (next) => !/^\s*\*\s\s+\S|^\s*\*\t/.test(next));
        return { kind: 'value', name: ELEMENT.exec(line)[1], text: withLines(lines.toSpliced(at, end - at)) };
      }
      const [, head, items] = /^(.*arg\[\d+\]\.values:\s*)(.*)/.exec(line) ?? [];
      return (items?.split(/,\s*/) ?? []).map((value, position, values) => {
        const rest = values.length > 1 ? [head + values.toSpliced(position, 1).join(', ')] : [];
        return { kind: 'value', name: value, text: withLines(lines.toSpliced(at, 1, ...rest)) };
      });
    });
  });
}

function withoutUnusedLists(lines) {
  const used = Math.max(0, ...lines.filter((line) => TAG.test(line)).map((line) => line.split('%').length - 1));
  let isUnused = false;
  return lines.filter((line) => {
    if (LIST.test(line)) isUnused = Number(LIST.exec(line)[1]) > used;
    else if (TAG.test(line) || line.includes('*/')) isUnused = false;
    return !isUnused;
  });
}

/** Undefined where the removal is not one plain mistake: it leaves nothing undocumented, or breaks something else. */
async function removeAndFix(bench, { test: { path, binary }, text, kind, hasOwnFields }) {
  const original = bench.text(path);
  const before = await bench.subtests(binary);
  const isMissing = ({ code }) => code === 'undocumented-subtest';
  let findings = await bench.set(path, text());
  if (!findings.some(isMissing) || errorsAmong(findings.filter((each) => !isMissing(each))).length) return undefined;
  const between = await bench.subtests(binary);
  const lines = text().split('\n');
  const lost = [...before.values()].filter(({ name }) => !TAG.test(lines[between.get(name)?.place?.line] ?? ''));

  let title;
  // Each fix documents at least one subtest, so this many are enough.
  for (let round = 0; round < lost.length && findings.some(isMissing); round++) {
    const [fix] = await bench.fixesOf(path, findings.find(isMissing));
    title ??= fix.title;
    findings = await bench.set(path, bench.outcomeOf(fix.edit).get(path));
  }
  const after = await bench.subtests(binary);
  const [oldLines, newLines] = [original, bench.text(path)].map((each) => each.split('\n'));
  const entryAt = (lines, { place }) => lines.slice(place.line, place.line + 2).join('\n');
  const fieldsOf = ({ fields }) =>
    JSON.stringify(
      Object.entries(fields)
        .map(([name, value]) => [name, value.trim()])
        .sort(),
    );
  const isInSameEntry =
    kind === 'value' && lost.every((old) => entryAt(oldLines, old) === entryAt(newLines, after.get(old.name) ?? old));
  const hasSameFields = lost.every((old) => after.has(old.name) && fieldsOf(old) === fieldsOf(after.get(old.name)));
  const lostNames = new Set(lost.map(({ name }) => name));
  const disturbed = [...between.values()].filter((old) => {
    const now = after.get(old.name);
    return (
      !lostNames.has(old.name) &&
      (!now || !sameText(old.description, now.description) || fieldsOf(old) !== fieldsOf(now))
    );
  });
  const faults = [
    ...errorsAmong(findings),
    ...disturbed.map(({ name }) => `${name} changed too`),
    ...layoutFaults(text(), bench.text(path)),
    ...bench.buildFaults(path, original, bench.text(path)),
  ];
  return { title, faults, isInSameEntry, hasOwnFields, isBack: isInSameEntry || hasSameFields };
}
