// Every quick fix that the tree has, and every test's comments written anew from its code.
import { join } from 'node:path';
import { oursAsJson, testFiles } from '../bench/programs.mjs';
import { errorsAmong, layoutFaults, sameText, withWorkbench } from './workbench.mjs';
import { verdict } from './verdicts.mjs';

/** Fixes of these codes are meant to add, remove or change names. */
const ABOUT_NAMES = /^(undocumented-subtest|stale-subtest|bad-name|name-style)$/;

export async function* fixes(setup) {
  yield* await withWorkbench(setup, async function* (bench) {
    const lists = testFiles(bench.root, /\.testlist$|bl[oa]cklist.*\.txt$/).map((file) => ({
      path: join(bench.root, file),
    }));
    const renamed = new Map();
    let tried = 0;
    for (const test of [...bench.tests, ...lists]) {
      const findings = await bench.set(test.path, bench.text(test.path));
      for (const finding of findings) {
        for (const fix of await bench.fixesOf(test.path, finding)) {
          const place = `${bench.label(test.path)}:${finding.range.start.line + 1}`;
          yield verdict(`${place}: ${fix.title}`, await faultsOf(bench, test, findings, finding, fix));
          tried++;
        }
      }
      if (test.binary) await applyFirstFixes(bench, test, findings, renamed);
      bench.saveAll();
      await bench.closeAll();
    }
    yield* bench.judgeSaved('with its first fixes', (name) => renamed.get(name) ?? name);
    console.log(`  ${tried} fixes were tried, and ${bench.compiled ?? 0} versions of files compiled`);
  });
}

/** Applies one fix, looks at what it did, and takes it back. */
async function faultsOf(bench, { path, binary }, findings, finding, fix) {
  const outcome = bench.outcomeOf(fix.edit);
  const old = new Map([...outcome.keys()].map((each) => [each, bench.text(each)]));
  const text = bench.text(path);
  const before = binary && (await bench.subtests(binary));
  for (const [each, edited] of outcome) if (each !== path) await bench.set(each, edited);
  const left = await bench.set(path, outcome.get(path) ?? text);
  const faults = errorsAmong(left).filter((message) => !errorsAmong(findings).includes(message));
  const ofCode = (all) => all.filter(({ code }) => code === finding.code).length;
  // A corrected parent may itself be under an unusual parent, which is another finding.
  const isLeft = finding.code !== 'two-parents' || left.some(({ message }) => message === finding.message);
  if (ofCode(left) >= ofCode(findings) && isLeft && finding.code !== 'value-spelling') faults.push('the finding stays');
  if (binary) {
    faults.push(...layoutFaults(text, bench.text(path)), ...bench.buildFaults(path, text, bench.text(path)));
    faults.push(...unintendedChanges(text, finding, before, await bench.subtests(binary)));
  }
  for (const [each, original] of old) await bench.set(each, original);
  return faults;
}

/** A fix may change the descriptions of the entry that its finding is in, or of the comment whose arg list it is in. */
function unintendedChanges(text, { code, range, relatedInformation = [] }, before, after) {
  const lines = text.split('\n');
  const ownLines = [range, ...relatedInformation.map(({ location }) => location.range)].flatMap(({ start }) => {
    const head = lines.findLastIndex((line, at) => at <= start.line && /SUBTESTS?:|^\s*\* arg\[|\/\*/.test(line));
    const opening = lines.findLastIndex((line, at) => at <= start.line && line.includes('/*'));
    return /SUBTEST/.test(lines[head]) ? [head] : lines.map((_, at) => at).slice(opening, start.line + 1);
  });
  const isMeant = ({ place }) => ownLines.includes(place?.line) || place?.line === range.start.line;
  const gone = [...before.values()].filter(({ name }) => !after.has(name));
  const changed = [...before.values()].filter(
    (old) => after.has(old.name) && !sameText(old.description, after.get(old.name).description) && !isMeant(old),
  );
  return [
    ...gone.filter((old) => !ABOUT_NAMES.test(code) || !isMeant(old)).map(({ name }) => `${name} is gone`),
    code !== 'stale-subtest' && after.size !== before.size && `${before.size} names became ${after.size}`,
    ...changed.map(({ name }) => `the description of ${name} changed`),
  ];
}

/** From the last to the first, so that the ranges of those before stay right. */
async function applyFirstFixes(bench, { path, binary }, findings, renamed) {
  const before = await bench.subtests(binary);
  for (const finding of findings.toReversed()) {
    const [fix] = await bench.fixesOf(path, finding);
    for (const [each, text] of fix ? bench.outcomeOf(fix.edit) : []) await bench.set(each, text);
  }
  const letters = (name) => name.replace(/[-_]/g, '').toLowerCase();
  const after = await bench.subtests(binary);
  const added = new Map([...after.keys()].filter((name) => !before.has(name)).map((name) => [letters(name), name]));
  for (const name of before.keys()) if (!after.has(name)) renamed.set(name, added.get(letters(name)));
}

export async function* rewrites(setup) {
  yield* await withWorkbench(setup, async function* (bench) {
    const sizes = [];
    const readings = oursAsJson(bench.root, 'list', '--from', 'code');
    const whole = new Set(readings.filter(({ complete }) => complete).map(({ binary }) => binary));
    for (const { path } of bench.tests.filter(({ binary }) => whole.has(binary))) {
      const original = bench.text(path);
      const bare = withoutSubtests(original);
      const finding = (await bench.set(path, bare)).find(({ code }) => code === 'undocumented-subtest');
      if (finding) {
        const actions = await bench.fixesOf(path, finding);
        // Where one call makes every subtest, its own fix is the only one.
        const fix = actions.find(({ title }) => title.startsWith('Document all')) ?? actions[0];
        const written = bench.outcomeOf(fix.edit).get(path);
        const faults = [...errorsAmong(await bench.set(path, written)), ...layoutFaults(bare, written)];
        yield verdict(`${bench.label(path)}, documented by the fix`, faults);
        sizes.push({ path, ours: lineCount(written) - lineCount(bare), theirs: lineCount(original) - lineCount(bare) });
        bench.saveAll();
      }
      await bench.closeAll();
    }
    yield* bench.judgeSaved('with its comments written anew');
    const total = (key) => sizes.reduce((sum, size) => sum + size[key], 0);
    const worst = sizes.reduce((a, b) => (b.ours - b.theirs > a.ours - a.theirs ? b : a));
    console.log(
      `  ${sizes.length} files got ${total('ours')} lines of comments, where their authors wrote ${total('theirs')}`,
    );
    console.log(`  ${bench.label(worst.path)} grew most: ${worst.ours} lines against ${worst.theirs}`);
  });
}

const lineCount = (text) => text.split('\n').length;

function withoutSubtests(text) {
  return text.replace(/^[ \t]*\/\*\*[ \t]*\n[^]*?\*\/\n/gm, (comment) => {
    const start = comment.search(/^[ \t]*\* ?SUBTESTS?:/m);
    if (start < 0) return comment;
    return /\* ?TEST:/.test(comment) ? `${comment.slice(0, start)} */\n` : '';
  });
}
