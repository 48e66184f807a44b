// Holds `list --since` against the compiler: on generated tests, and on the checkout's last commits.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { commitAll, finished, oursAsJson, run, writeFiles } from '../bench/programs.mjs';
import { behaviourOf, differing, generatedChange } from '../support/generatedTests.mjs';
import { startCommands } from './conversation.mjs';
import { withChangeAt } from './coverage.mjs';
import { compileCommand } from './snippets.mjs';
import { verdict } from './verdicts.mjs';

/** Of the files that include a changed header, for each commit. */
const MOST_INCLUDERS = 25;

const git = (cwd, ...args) => finished(run(cwd, 'git', args), 'git').stdout.trim();
const namesIn = (json) => new Set(json.flatMap(({ subtests }) => subtests));
const isAmong = (listed, name) => listed.has(name) || listed.has(name.split('@', 2).join('@'));

export async function* changes({ scratch, seed, slips }) {
  writeFiles(scratch, generatedChange(seed)[0]);
  commitAll(scratch);
  const commands = startCommands(scratch);
  const counts = { subtests: 0, changed: 0, listed: 0 };
  try {
    for (let each = seed; each < seed + slips; each++) {
      const versions = generatedChange(each);
      const [before, now] = versions.map(behaviourOf);
      if (!before || !now) continue;
      writeFiles(scratch, versions[0]);
      git(scratch, '-c', 'user.name=test', '-c', 'user.email=test@invalid', 'commit', '-qam', 'next', '--allow-empty');
      writeFiles(scratch, versions[1]);
      const listed = namesIn((await commands.ask({ command: 'list', paths: [], since: 'HEAD' })).json);
      const changed = differing(before, now);
      counts.subtests += now.size;
      counts.changed += changed.length;
      counts.listed += [...now.keys()].filter((name) => isAmong(listed, `igt@t@${name}`)).length;
      yield verdict(
        `seed ${each}`,
        changed.filter((name) => !isAmong(listed, `igt@t@${name}`)).map((name) => `misses ${name}`),
      );
    }
  } finally {
    commands.end();
  }
  console.log(`  Of ${counts.subtests} subtests, ${counts.changed} changed and ${counts.listed} were listed`);
}

/** Each function of a C file with its assembly, less labels and line numbers, and its place. Undefined if it does not compile. */
function objectCode(tree, file, { compiler, flags, directory }, scratch) {
  const places = join(scratch, 'places');
  const args = [...flags, '-w', '-O0', '-g0', '-D__LINE__=0', '-S', '-aux-info', places, '-o', '-', join(tree, file)];
  const { status, stdout } = spawnSync(compiler, args, { cwd: directory, encoding: 'utf8', maxBuffer: 1 << 28 });
  if (status !== 0) return undefined;
  const constants = new Map(
    [...stdout.matchAll(/^(\.LC\d+):\n((?:\t\.(?:string|ascii|long|quad)\b.*\n)+)/gm)].map(([, name, text]) => [
      name,
      text,
    ]),
  );
  const defined = [...readFileSync(places, 'utf8').matchAll(/^\/\* (.+):(\d+):\wF \*\/ [^(]*?(\w+) \(/gm)];
  const functions = new Map();
  for (const [, path, line, name] of defined) {
    const start = stdout.indexOf(`\n${name}:\n`);
    const text = stdout.slice(start, stdout.indexOf(`\t.size\t${name},`, start));
    const code = text
      .replace(/\.LC\d+/g, (label) => constants.get(label))
      .replace(/\.L\w*\d+|(?<=\w)\.\d+\b|^# \d+ .*/gm, '');
    if (start >= 0) functions.set(name, { code, file: relative(tree, resolve(directory, path)), line: Number(line) });
  }
  return functions;
}

/** Whatever a change in one of these functions would list, the commit has to list. The `coverage` section proves the former. */
export async function* commits({ igt, build, scratch, commits: wanted }) {
  const tree = join(scratch, 'tree');
  git(scratch, 'clone', '-q', '--shared', '--no-checkout', igt, tree);
  git(tree, 'sparse-checkout', 'set', '--no-cone', '/*', '!*.xml');
  const command = compileCommand(build);
  const moved = (flag) =>
    flag.startsWith('-I..') ? `-I${join(tree, relative(igt, resolve(build, flag.slice(2))))}` : flag;
  command.flags = [...command.flags.map(moved), '-DIGT_DATADIR=""', '-DIGT_SRCDIR=""', '-DIGT_IMGDIR=""'];
  const history = git(
    igt,
    'rev-list',
    '--no-merges',
    '-100',
    'HEAD',
    '--',
    'tests/*.[ch]',
    'lib/*.[ch]',
    'include',
  ).split('\n');
  let total = 0;
  for (const commit of history.filter((_, at) => (at * wanted) % history.length < wanted)) {
    const changed = git(tree, 'diff', '--name-only', `${commit}~`, commit, '--', 'tests', 'lib', 'include').split('\n');
    const includers = changed.flatMap((file) => {
      const found =
        file.endsWith('.h') &&
        run(tree, 'git', ['grep', '-lF', file.split('/').at(-1), commit, '--', 'tests/*.c', 'lib/*.c']);
      return found ? (found.stdout.match(/(?<=:).+/g) ?? []) : [];
    });
    const files = [
      ...new Set([...changed.filter((file) => file.endsWith('.c')), ...includers.slice(0, MOST_INCLUDERS)]),
    ];
    const [before, now] = [`${commit}~`, commit].map((revision) => {
      git(tree, 'checkout', '-qf', revision);
      return files.map((file) => existsSync(join(tree, file)) && objectCode(tree, file, command, scratch));
    });
    const listed = namesIn(oursAsJson(tree, 'list', '--since', 'HEAD~'));
    const places = files.flatMap((_, at) =>
      before[at] && now[at]
        ? [...now[at]].flatMap(([name, own]) => (before[at].get(name)?.code === own.code ? [] : own))
        : [],
    );
    let edited = 0;
    for (const { file, line } of new Map(places.map((each) => [`${each.file}:${each.line}`, each])).values()) {
      const text = file.startsWith('..') ? '' : readFileSync(join(tree, file), 'utf8');
      const body = text
        .split('\n')
        .slice(line - 1)
        .join('\n')
        .split('\n}')[0];
      // A change to a function that makes subtests concerns only some of them.
      if (!body || /\bigt_(?:subtest|fixture|\w*main)/.test(body)) continue;
      writeFileSync(join(tree, file), withChangeAt(text, line));
      edited++;
    }
    total += edited;
    const reaching = edited ? namesIn(oursAsJson(tree, 'list', '--since', 'HEAD')) : [];
    yield verdict(
      `${commit.slice(0, 9)}, ${edited} functions`,
      [...reaching]
        .filter((name) => !isAmong(listed, name))
        .slice(0, 5)
        .map((name) => `misses ${name}`),
    );
  }
  console.log(`  ${total} functions had other object code`);
}
