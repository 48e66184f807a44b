// What we say of CI lists, against igt_runner. It is only ever asked to list, and never as root.
import { chmodSync, existsSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { isRoot } from '../../scripts/lib/process.mjs';
import { withServer } from '../bench/client.mjs';
import { ENVIRONMENT, oursAsJson, run, testFiles, writeFiles } from '../bench/programs.mjs';
import { builtBinaries, builtNames, compareNames } from './names.mjs';
import { linesOf, missingFrom, skipped, verdict } from './verdicts.mjs';

const lower = (names) => names.map((name) => name.toLowerCase());
const binaryOf = (name) => name.split('@')[1];
const runnerOf = (build) => join(build, 'runner/igt_runner');

export async function* lists(setup) {
  const { igt, build, scratch } = setup;
  if (isRoot) return yield skipped('lists', "listing starts IGT's binaries, so run this as another user than root");
  if (!existsSync(runnerOf(build))) return yield skipped('lists', 'the build has no igt_runner');

  const real = listed(build, join(build, 'tests'));
  const readings = new Map(oursAsJson(igt, 'list', '--from', 'code').map((entry) => [entry.binary, entry]));
  for (const binary of builtBinaries(build).filter((each) => !builtNames(build, each))) {
    const reading = readings.get(binary);
    const own = real.filter((name) => binaryOf(name) === binary.toLowerCase());
    yield compareNames(`names of ${binary}`, reading && { ...reading, subtests: lower(reading.subtests) }, own);
  }

  const findings = oursAsJson(igt, 'check');
  yield* deadPatterns(setup, findings, standIns(join(scratch, 'all'), real));
  yield* unknownTests(igt, findings, real, readings);
  yield* await withServer(igt, async (server) => {
    const known = new Set();
    for (const { binary } of await server.indexed())
      for (const { name } of await server.request('igt/subtests', { root: igt, binary })) known.add(name.toLowerCase());
    const shared = real.filter((name) => known.has(name));
    const tests = standIns(join(scratch, 'shared'), shared);
    const verdicts = [];
    for (const list of listsOf(igt, /(block|black)list[^/]*\.txt$/))
      verdicts.push(await compareBlocked(setup, server, list, tests));
    return verdicts;
  });
}

/** A link counts as the list that it leads to. */
function listsOf(igt, pattern) {
  return [...new Set(testFiles(igt, pattern).map((path) => relative(igt, realpathSync(join(igt, path)))))];
}

function listed(build, testRoot, ...flags) {
  const env = { ...ENVIRONMENT, IGT_TEST_ROOT: undefined };
  const { status, stdout, stderr } = run('/', runnerOf(build), ['-L', ...flags, testRoot], { env });
  if (status !== 0 && !stderr.includes("didn't match any")) throw new Error(`igt_runner -L failed: ${stderr}`);
  return linesOf(stdout);
}

/** Starting every real binary takes the runner long, so later rounds get scripts that repeat what they listed. */
function standIns(root, names) {
  const subtests = new Map();
  for (const [, binary, subtest] of names.map((name) => name.split('@'))) {
    if (!subtests.has(binary)) subtests.set(binary, []);
    if (subtest) subtests.get(binary).push(subtest);
  }
  for (const [binary, own] of subtests) {
    // 79 is how a binary says that it has no subtests.
    writeFiles(root, { [binary]: own.length ? `printf '%s\\n' ${own.join(' ')}\n` : 'exit 79\n' });
    chmodSync(join(root, binary), 0o755);
  }
  writeFiles(root, { 'test-list.txt': `TESTLIST\n${[...subtests.keys()].join(' ')}\nEND TESTLIST\n` });
  return { root, names };
}

const leftOut = (build, { root, names }, blocklist) => missingFrom(listed(build, root, '-b', blocklist), names);
const linesIn = (igt, file) => readFileSync(join(igt, file), 'utf8').split('\n');

async function compareBlocked({ igt, build }, server, list, tests) {
  const path = join(igt, list);
  const said = new Set();
  for (const line of linesIn(igt, list).keys()) {
    const table = (await server.request('igt/expansion', { path, line })) ?? '';
    for (const [, name] of table.matchAll(/^\| `(igt@[^`]+)`/gm)) said.add(name.toLowerCase());
  }
  const [own, theirs] = [tests.names.filter((name) => said.has(name)), leftOut(build, tests, path)];
  return verdict(`the ${theirs.length} tests that ${list} blocks`, [
    ...missingFrom(own, theirs).map((name) => `only the runner blocks ${name}`),
    ...missingFrom(theirs, own).map((name) => `only we block ${name}`),
  ]);
}

function* deadPatterns({ igt, build, scratch }, findings, tests) {
  const dead = findings.filter(({ code }) => code === 'dead-pattern');
  const blocked = (some) => {
    const path = join(scratch, 'dead.txt');
    writeFileSync(path, some.map(({ file, line }) => `${linesIn(igt, file)[line - 1]}\n`).join(''));
    return leftOut(build, tests, path);
  };
  const allDead = !dead.length || !blocked(dead).length;
  for (const finding of dead) {
    const faults = allDead ? [] : blocked([finding]).map((name) => `it blocks ${name}`);
    yield verdict(`dead-pattern at ${finding.file}:${finding.line}`, faults);
  }
}

/** Both ways: a reported entry selects no test, and any other entry for a fully known binary selects one. */
function* unknownTests(igt, findings, real, readings) {
  const built = new Set(real.map(binaryOf));
  const documented = lower(oursAsJson(igt, 'list').flatMap(({ subtests }) => subtests));
  for (const list of listsOf(igt, /\.testlist$/)) {
    const reported = findings.filter(({ file, code }) => file === list && code === 'unknown-test');
    const faults = linesIn(igt, list).map((text, at) => {
      const [, binary, subtest] = /^igt@([^@\s#]+)(?:@([^@\s#]*))?/.exec(text) ?? [];
      if (!built.has(binary)) return undefined;
      const selects = selector(binary, subtest);
      if (reported.some(({ line }) => line === at + 1)) return real.some(selects) && `${text} is called unknown`;
      const unknown = readings.get(binary)?.complete && !real.some(selects) && !documented.some(selects);
      return unknown && `${text} selects no test, and is not reported`;
    });
    yield verdict(`the ${reported.length} unknown-test findings of ${list}`, faults);
  }
}

/** A subtest in a testlist is a list of globs, of which the last to match decides. */
function selector(binary, subtest = '*') {
  const globs = subtest.split(',').map((glob) => {
    const source = glob
      .replace(/^!/, '')
      .replace(/[.+$(){}|]/g, '\\$&')
      .replaceAll('*', '.*')
      .replaceAll('?', '.');
    return { wanted: !glob.startsWith('!'), regex: new RegExp(`^${source}$`, 'i') };
  });
  const bare = `igt@${binary}`;
  return (name) =>
    (name === bare || name.startsWith(`${bare}@`)) &&
    globs.findLast(({ regex }) => regex.test(name.split('@')[2] ?? ''))?.wanted;
}
