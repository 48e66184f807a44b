// Every C snippet, with its defaults, has to compile against an IGT tree and give no finding. Nothing is run.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { parse } from 'shell-quote';
import { projectRoot } from '../../scripts/lib/process.mjs';

export async function checkSnippets(igtDir, buildDir) {
  const scratch = mkdtempSync(join(tmpdir(), 'igt-snippets-'));
  try {
    const client = await loadSnippets(scratch);
    const root = join(scratch, 'igt');
    for (const folder of ['lib', 'tests']) {
      cpSync(join(igtDir, folder), join(root, folder), { recursive: true, verbatimSymlinks: true });
    }
    const configs = readdirSync(root, { recursive: true }).filter((path) => path.endsWith('test_config.json'));
    if (configs.length === 0) return { passed: 0, failures: [`${igtDir} has no config to check snippets under`] };

    const dialect = await client.readDialect(root);
    const samples = [];
    for (const config of configs.sort().map((path) => join(root, path))) {
      const fields = (await client.readMandatoryFields([config])).map((name) => ({ name, values: [] }));
      samples.push(
        ...writeSamples(root, config, client.snippetsFor(dialect, { ...client.PLAIN_HABITS, fields }), dialect),
      );
    }
    const findings = cli(root, 'check', ...samples.map(({ path }) => path)).filter(
      ({ severity, code }) =>
        // A sample keeps the snippet's texts, and is in no meson.build.
        ['error', 'warning'].includes(severity) && !['unfinished-text', 'not-built'].includes(code),
    );
    const compile = compilerOf(buildDir);
    const compiled = new Set();
    const failures = samples.flatMap(({ prefix, path }) => {
      const own = findings.filter(({ file }) => resolve(root, file) === path);
      const problems = own.map(({ file, line, code, message }) => `${file}:${line}: ${message} [${code}]`);
      // The configs differ in comments only.
      if (!compiled.has(prefix)) problems.push(compile(path));
      compiled.add(prefix);
      return problems.some(Boolean) ? [`snippet ${prefix}: ${problems.filter(Boolean).join('\n')}`] : [];
    });
    return { passed: samples.length - failures.length, failures };
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

export async function loadSnippets(scratch) {
  const outfile = join(scratch, 'snippets.mjs');
  const contents = "export * from './definitions'; export * from './tree';";
  const stdin = { contents, resolveDir: join(projectRoot, 'client/src/editor/editing/snippets') };
  await build({ stdin, outfile, bundle: true, format: 'esm', platform: 'node', mainFields: ['module', 'main'] });
  return import(pathToFileURL(outfile));
}

function cli(cwd, ...args) {
  const command = [join(projectRoot, 'dist/cli.js'), ...args, '--format', 'json'];
  const { status, stdout, stderr } = spawnSync(process.execPath, command, {
    cwd,
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  });
  if (status !== 0 && status !== 1) throw new Error(`igt-testplan ${args[0]} failed: ${stderr}`);
  return JSON.parse(stdout);
}

/** How the build compiles its own tests. */
export function compileCommand(buildDir) {
  const commands = JSON.parse(readFileSync(join(buildDir, 'compile_commands.json'), 'utf8'));
  const { command, directory } = commands.find(({ file }) => /\btests\/\w+\.c$/.test(file));
  const words = parse(command);
  const [compiler, ...flags] = words.slice(0, words.indexOf('-MD'));
  return { compiler, flags, directory };
}

/** Gives a function that compiles a file, and returns the compiler's complaints. */
function compilerOf(buildDir) {
  const { compiler, flags, directory } = compileCommand(buildDir);
  return (path) => {
    const args = [...flags, '-fdiagnostics-color=never', '-Werror', '-c', path, '-o', '/dev/null'];
    const { status, stderr, error } = spawnSync(compiler, args, { cwd: directory, encoding: 'utf8' });
    return status === 0 ? '' : (error?.message ?? stderr);
  };
}

/** The text that a snippet leaves when the user only presses Tab. */
export function withDefaults(body) {
  const defaults = { CURRENT_YEAR: '2025' };
  return body
    .replace(/\$\{(\d+)(?::([^}]*)|\|([^,|]*)[^}]*)\}/g, (_, stop, text, choice) => (defaults[stop] = text ?? choice))
    .replace(/\$\{(\d+)\}|\$(\d+|CURRENT_YEAR)/g, (_, braced, bare) => defaults[braced ?? bare] ?? '')
    .replace(/\\([$}\\])/g, '$1');
}

/** Writes each snippet into a test file under the config, with the comments or the code that it leaves to the author. */
function writeSamples(root, config, snippets, { bareMacros }) {
  const glob = JSON.parse(readFileSync(config, 'utf8')).files.find((pattern) => /^[^*]*\*\.c$/.test(pattern));
  if (!glob) return [];
  const testComment = withDefaults(snippets.find(({ prefix }) => prefix === 'igt_doc_test').body);
  const main = (body) =>
    `#include "igt.h"\n\nint fd;\n\n${bareMacros ? 'igt_main' : 'int igt_main()'}\n{\n${body}\n}\n`;
  const document = (names) =>
    names.map((name) => `/**\n * SUBTEST: ${name}\n * Description: A subtest.\n */\n`).join('');
  const implement = (names) => names.map((name) => `\tigt_subtest("${name}")\n\t\tigt_assert(fd);\n`).join('');

  const samples = snippets.map(({ prefix, place, body, includes }) => {
    const text = withDefaults(body);
    const headers = includes.map((header) => `#include ${header}\n`).join('');
    const partial = {
      file: text,
      top: text.includes('* TEST:') ? `${text}\n${document(['other'])}` : `${testComment}\n${text}\n`,
      comment: testComment.replace(/ \*\/$/, ` *\n * ${text.replaceAll('\n', '\n ')}\n */\n`),
      block: `${testComment}\n#include "igt.h"\n${headers}${main(`${text}\n${implement(['other'])}`)}`,
    }[place];
    const path = join(dirname(config), glob.replace('*', `snippet_${prefix}`));
    writeFileSync(path, partial);
    return { prefix, place, path, partial };
  });

  const paths = samples.map(({ path }) => path);
  const listed = {
    docs: cli(root, 'list', '--from', 'docs', ...paths),
    code: cli(root, 'list', '--from', 'code', ...paths),
  };
  const namesIn = (source, path) => {
    const { subtests } = listed[source].find(({ file }) => resolve(root, file) === path) ?? { subtests: [] };
    return [...new Set(subtests.map((name) => name.split('@')[2]))];
  };
  for (const { place, path, partial } of samples) {
    if (place === 'block') writeFileSync(path, partial + document(namesIn('code', path)));
    else if (place !== 'file') writeFileSync(path, partial + main(implement(namesIn('docs', path))));
  }
  return samples;
}
