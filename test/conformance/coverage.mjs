// Proves `list --since` with gcov: a change in a function has to list every subtest that executed that function.
import { createHash } from 'node:crypto';
import { copyFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join, relative, resolve } from 'node:path';
import { commitAll, copySources, finished, ours, oursAsJson, run } from '../bench/programs.mjs';
import { startCommands } from './conversation.mjs';
import { missingFrom, skipped, verdict } from './verdicts.mjs';

/** In the guest, gcov writes each subtest's counters where its attachments go, and those come back with the results. */
const ENV = ['--env', 'GCOV_PREFIX=/tmp/gcov', '--env', 'GCOV_PREFIX_STRIP=99'];
const HOOK = 'pre-test:rm -rf /tmp/gcov; ln -s "$IGT_RUNNER_ATTACHMENTS_DIR" /tmp/gcov';

export async function* coverage({ igt, build, scratch, testlist, target, places }) {
  if (!testlist) return yield skipped('coverage', 'no --testlist was given');
  if (!('vm' in JSON.parse(target))) throw new Error('--target has to be a virtual machine');
  if (existsSync(join(build, 'runner/igt_runner')))
    throw new Error("The build must lack igt_runner, whose own use of libigt would count as the subtests'");
  const tree = join(scratch, 'tree');
  copySources(igt, tree);
  commitAll(tree);

  const guest = JSON.stringify({ ...JSON.parse(target), hooks: [HOOK] });
  const flags = [
    ...ENV,
    '--target',
    guest,
    '--build',
    build,
    '--no-build',
    '--results-dir',
    scratch,
    '--format',
    'json',
  ];
  const results = JSON.parse(finished(ours(tree, 'run', '--testlist', testlist, ...flags), 'run').stdout);
  const covered = results.filter(({ attachments }) => attachments?.some((path) => path.endsWith('.gcda')));
  if (!covered.length) throw new Error('No subtest left counters. Is the build one with gcov?');
  const functions = executedFunctions(covered, { igt, build, scratch });
  const subtests = new Set(covered.map(({ test }) => test));
  const binaries = new Set([...subtests].map((name) => name.split('@')[1]));
  const paths = oursAsJson(tree, 'list', '--from', 'code').flatMap((each) =>
    binaries.has(each.binary) ? each.file : [],
  );
  const passed = covered.filter(({ result }) => result === 'pass').length;
  console.log(`  ${subtests.size} subtests of ${binaries.size} binaries ran, and ${passed} passed`);

  const commands = startCommands(tree);
  const totals = { tests: { functions: 0, ran: 0, listed: 0 }, lib: { functions: 0, ran: 0, listed: 0 } };
  try {
    // A change in the library takes seconds to judge, so `places` spreads a sample evenly.
    const sample = functions.filter((_, at) => (at * places) % functions.length < places);
    for (const { file, name, line, ranIn } of sample) {
      const text = readFileSync(join(tree, file), 'utf8');
      const changed = withChangeAt(text, line);
      writeFileSync(join(tree, file), changed);
      const { json } = await commands.ask({ command: 'list', paths, since: 'HEAD' });
      writeFileSync(join(tree, file), text);
      const all = new Set(json.flatMap((entry) => entry.subtests));
      const listed = [...subtests].filter((test) => all.has(test) || all.has(test.split('@', 2).join('@')));
      yield verdict(
        `${name} at ${file}:${line}`,
        missingFrom(listed, ranIn).map((test) => `misses ${test}`),
      );
      const total = totals[file.startsWith('tests/') ? 'tests' : 'lib'];
      total.functions++;
      total.ran += ranIn.size;
      total.listed += listed.length;
    }
  } finally {
    commands.end();
  }
  for (const [folder, { functions, ran, listed }] of Object.entries(totals))
    console.log(
      `  ${functions} functions in ${folder}/: subtests executed them ${ran} times, and are listed ${listed} times`,
    );
}

/** The functions of the tree, each with the subtests that entered it. */
function executedFunctions(results, { igt, build, scratch }) {
  const notes = readdirSync(build, { recursive: true }).filter((path) => path.endsWith('.gcno'));
  // A test and a file of the library may share a name, but not the stamp in their files' headers.
  const keyOf = (path) => `${basename(path).slice(0, -'.gcno'.length)} ${readFileSync(path).readUInt32LE(8)}`;
  const notesOf = new Map(notes.map((path) => [keyOf(join(build, path)), join(build, path)]));
  const read = (counters) => {
    copyFileSync(counters, join(scratch, 'unit.gcda'));
    copyFileSync(notesOf.get(keyOf(counters)), join(scratch, 'unit.gcno'));
    const { status, stdout, stderr } = run(scratch, 'gcov', ['--json-format', '--stdout', 'unit.gcda']);
    if (status !== 0) throw new Error(`gcov cannot read ${counters}: ${stderr}`);
    return JSON.parse(stdout).files.flatMap(({ file, functions }) =>
      functions
        .filter((each) => each.execution_count > 0)
        .map(({ name, start_line: line }) => ({ file: relative(igt, resolve(build, file)), name, line })),
    );
  };
  // Most files of the library have the same counters after each subtest.
  const byContent = new Map();
  const functions = new Map();
  for (const { test, attachments } of results) {
    for (const counters of attachments.filter((path) => path.endsWith('.gcda'))) {
      const key = createHash('sha1').update(readFileSync(counters)).digest('hex');
      if (!byContent.has(key)) byContent.set(key, read(counters));
      for (const each of byContent.get(key).filter(({ file }) => /^(?:tests|lib|include)\//.test(file))) {
        const place = `${each.file}:${each.line}`;
        if (!functions.has(place)) functions.set(place, { ...each, ranIn: new Set() });
        functions.get(place).ranIn.add(test);
      }
    }
  }
  return [...functions.values()];
}

/** Puts a call at the start of the function that is defined on a line. One that a macro makes gets another argument. */
export function withChangeAt(text, line) {
  const start = text.split('\n', line - 1).join('\n').length;
  const end = start + text.slice(start).search(/[{;]/);
  if (text[end] === '{') return `${text.slice(0, end + 1)} sync();${text.slice(end + 1)}`;
  const close = text.lastIndexOf(')', end);
  return `${text.slice(0, close)} + 0${text.slice(close)}`;
}
