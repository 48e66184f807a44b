// IGT's own tests and our snippets in the virtual machine: our results against igt_runner started by hand in such a guest.
import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { stockKernel } from '../../scripts/lib/stockKernel.mjs';
import { EMULATED, inGuest, loadClient } from '../bench/guests.mjs';
import { writeFiles } from '../bench/programs.mjs';
import { runInAdapter } from '../support/adapterRun.mjs';
import { compileCommand, loadSnippets, withDefaults } from './snippets.mjs';
import { skipped, verdict } from './verdicts.mjs';

/** The stock kernel has a PCI display, and that of IGT_KERNEL has KUnit. */
const OWN_TESTS = [
  { tests: ['igt@core_hotunplug@unbind-rebind', 'igt@core_hotunplug@unplug-rescan'] },
  { tests: ['igt@kms_addfb_basic'] },
  { tests: ['igt@drm_mm', 'igt@kms_selftest'], needsKunit: true },
];

/** No virtual GPU's driver has a parameter that takes text, so that snippet is pointed at the firmware loader's. */
const ON_FIRMWARE_PATH = [
  ['${1:parameter_name}', 'path'],
  ['igt_params_open(${2:fd})', 'open("/sys/module/firmware_class/parameters", O_RDONLY)'],
  ['${4:1}', ''],
  ['$0', 'igt_assert(!strcmp(saved, "/before") && !*igt_sysfs_get(dir, attribute));'],
];
const SNIPPETS = [
  { prefix: 'igt_new_unbind_test' },
  { prefix: 'igt_new_unplug_test' },
  { prefix: 'igt_module_parameter', filled: ON_FIRMWARE_PATH, append: 'firmware_class.path=/before' },
  { prefix: 'igt_new_kunit_test', filled: [['drm_example', 'drm_plane_helper']], needsKunit: true },
];

/** A build directory with a binary for each snippet, which borrows the real build's runner and library. */
async function buildSnippets({ igt, build, scratch }) {
  const client = await loadSnippets(scratch);
  const snippets = client.snippetsFor(await client.readDialect(igt), client.PLAIN_HABITS);
  const folder = join(scratch, 'build');
  const { compiler, flags, directory } = compileCommand(build);
  writeFiles(folder, {
    'tests/test-list.txt': `TESTLIST\n${SNIPPETS.map(({ prefix }) => prefix).join(' ')}\nEND TESTLIST\n`,
  });
  for (const name of ['runner', 'lib']) symlinkSync(join(build, name), join(folder, name));
  for (const { prefix, filled = [] } of SNIPPETS) {
    const { body, place, includes } = snippets.find((snippet) => snippet.prefix === prefix);
    const text = withDefaults(filled.reduce((whole, [from, to]) => whole.replace(from, to), body));
    const headers = ['<fcntl.h>', '"igt.h"', ...includes].map((header) => `#include ${header}\n`).join('');
    writeFiles(scratch, { [`${prefix}.c`]: place === 'file' ? text : `${headers}int igt_main()\n{\n${text}\n}\n` });
    const linking = [`-L${build}/lib`, `-Wl,-rpath,${build}/lib`, '-ligt', '-ldrm'];
    const files = [join(scratch, `${prefix}.c`), '-o', join(folder, 'tests', prefix)];
    execFileSync(compiler, [...flags, ...files, ...linking], { cwd: directory });
  }
  return folder;
}

async function compare({ igt, build, scratch }, client, { tests, buildDir = build, vm }) {
  const launch = { tests, cwd: igt, buildDir, build: false, resultsDir: join(scratch, 'results'), target: { vm } };
  const { results, summary } = await runInAdapter(launch);
  if (summary.error) throw new Error(summary.error.message);
  const filters = tests.map((name) => `-t '^${name}(@|$)'`).join(' ');
  const runner = `${buildDir}/runner/igt_runner --prune-mode keep-all ${filters} ${buildDir}/tests /tmp/results`;
  const { output } = await inGuest(client, { ...vm, hangTimeout: 0 }, [igt, build, scratch], (shell) =>
    shell(`${runner} >/dev/null 2>&1; cat /tmp/results/results.json`),
  );
  const theirs = Object.entries(JSON.parse(output).tests).map(([test, { result }]) => `${test}: ${result}`);
  const ours = results.map(({ test, result }) => `${test.toLowerCase()}: ${result}`);
  const only = (side, lines, others) => lines.filter((line) => !others.includes(line)).map((line) => `${side} ${line}`);
  return { results, faults: [...only('only ours:', ours, theirs), ...only('only by hand:', theirs, ours)] };
}

function counted(results) {
  const words = results.map(({ result }) => result);
  return [...new Set(words)].map((word) => `${words.filter((each) => each === word).length} ${word}`).join(', ');
}

export async function* guest(setup) {
  const client = loadClient(setup.scratch);
  const buildDir = await buildSnippets(setup);
  const snippets = SNIPPETS.map((snippet) => ({ ...snippet, tests: [`igt@${snippet.prefix}`], buildDir }));
  for (const { needsKunit, append, prefix, ...run } of [...OWN_TESTS, ...snippets]) {
    const kernel = needsKunit ? process.env.IGT_KERNEL : stockKernel();
    if (!kernel) {
      yield skipped(run.tests.join(', '), needsKunit ? 'IGT_KERNEL is not set' : 'run "npm test" once, for its kernel');
      continue;
    }
    const { results, faults } = await compare(setup, client, { ...run, vm: { kernel, append, qemuArgs: EMULATED } });
    // IGT's tests may fail on a virtual GPU. Our snippets may not.
    const unclean = results.filter(({ result }) => prefix && result !== 'pass');
    const problems = [...faults, ...unclean.map(({ test, result, message }) => `${test}: ${result}\n${message}`)];
    yield verdict(`${run.tests.join(', ')} (${counted(results)})`, problems);
  }
}
