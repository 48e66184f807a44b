// The snippets for a new test, in each folder of a real IGT tree.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { snippetsFor } from '../../client/src/editor/editing/snippets/definitions';
import { habitsAround } from '../../client/src/editor/editing/snippets/habits';
import { readDialect } from '../../client/src/editor/editing/snippets/tree';
import { withDefaults } from '../conformance/snippets.mjs';
import { startServer } from '../support/lsp';
import { needing } from '../support/skips.mjs';

/** As if the author took each default, and wrote the texts. */
const filledIn = (body) =>
  withDefaults(body)
    .replace(/\bWhat th/g, 'All th')
    .replace(/ \* (.*): TODO$/gm, ' * $1: A fresh $1');

/** The compiler's complaints, with the command that builds a neighbour. Undefined if the build has no such neighbour. */
function compile(commands, path, text) {
  const family = join(dirname(path), basename(path).split('_')[0]);
  const entry = commands.find(({ directory, file }) => resolve(directory, file).startsWith(family));
  if (!entry) return undefined;
  const flags = entry.command.replace(/ -MD .*/, '');
  const command = `${flags} -iquote "$1" -fdiagnostics-color=never -Werror -fsyntax-only -x c -`;
  return spawnSync('sh', ['-c', command, 'sh', dirname(path)], { cwd: entry.directory, input: text, encoding: 'utf8' })
    .stderr;
}

needing(test, 'IGT_BUILD')('each compiles, and draws no finding', { timeout: 900_000 }, async () => {
  const read = (name) => JSON.parse(readFileSync(join(process.env.IGT_BUILD, name), 'utf8'));
  const root = read('meson-info/meson-info.json').directories.source;
  const commands = read('compile_commands.json');
  const editor = await startServer(root);
  const binaries = await editor.request('igt/binaries', { root });
  const families = binaries.flatMap(({ place }) =>
    place ? place.path.replace(/(\/[^_/]+)[^/]*\.c$/, '$1_new.c') : [],
  );
  const isSizeable = (path) =>
    families.filter((each) => each === path).length > 3 ||
    families.find((each) => dirname(each) === dirname(path)) === path;
  const paths = [...new Set(families)].filter(isSizeable);
  const faults = [];
  for (const path of paths) {
    await editor.open(path, '');
    const habits = await habitsAround(path, (await editor.request('igt/file', { path })).configs, binaries);
    const snippets = snippetsFor(await readDialect(root), habits).filter(({ place }) => place === 'file');
    for (const [at, { prefix, body }] of snippets.entries()) {
      const text = filledIn(body);
      await editor.set(path, text);
      const published = () => editor.published.get(editor.uri(path));
      await expect.poll(() => published()?.version, { timeout: 120_000 }).toBe(at + 2);
      const findings = published().diagnostics.filter(({ code }) => code !== 'not-built');
      for (const fault of [compile(commands, path, text), ...findings.map(({ message }) => message)])
        if (fault) faults.push(`${path}, ${prefix}: ${fault}`);
    }
    await editor.close(path);
  }
  expect(paths.length).toBeGreaterThan(10);
  expect(faults).toEqual([]);
});
