// Holds our reading of meson.build against `meson setup` and its introspection, in a copy of the checkout.
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, relative } from 'node:path';
import { buildSync } from 'esbuild';
import { projectRoot } from '../../scripts/lib/process.mjs';
import { run, testFiles } from '../bench/programs.mjs';
import { startCommands } from './conversation.mjs';
import { randomFrom, slip } from './slips.mjs';
import { verdict } from './verdicts.mjs';

const OPTION_SETS = [
  ['-Dxe_driver=disabled', '-Dlibdrm_drivers=', '-Drunner=disabled'],
  ['-Dxe_driver=enabled', '-Dxe_eudebug=enabled', '-Dlibdrm_drivers=auto', '-Drunner=auto'],
  ['-Dxe_eudebug=disabled'],
];

function readMesonOf(root, scratch) {
  const outfile = join(scratch, 'meson.cjs');
  const entryPoints = [join(projectRoot, 'server/src/engine/meson/interpreter.ts')];
  buildSync({ entryPoints, bundle: true, platform: 'node', outfile });
  const files = readdirSync(root, { recursive: true }).filter((path) => basename(path) === 'meson.build');
  return createRequire(import.meta.url)(outfile).readMeson({
    root,
    folders: new Set(files.map((path) => dirname(join(root, path)))),
    read: (path) => (existsSync(path) ? readFileSync(path, 'utf8') : undefined),
  });
}

export async function* meson({ igt, scratch, seed, slips }) {
  const [tree, build] = [join(scratch, 'tree'), join(scratch, 'build')];
  const filter = (path) => basename(path) !== '.git' && !existsSync(join(path, 'meson-info'));
  cpSync(igt, tree, { recursive: true, verbatimSymlinks: true, filter });
  const setUp = (...options) =>
    run(tree, 'meson', [
      'setup',
      ...(existsSync(build) ? ['--reconfigure'] : []),
      '-Ddocs=disabled',
      ...options,
      build,
    ]);

  const { programs } = readMesonOf(tree, scratch);
  for (const options of OPTION_SETS) {
    const { status, stdout } = setUp(...options);
    if (status) throw new Error(stdout.trim().split('\n').slice(-4).join('\n'));
    const theirs = JSON.parse(run(tree, 'meson', ['introspect', '--targets', build]).stdout).filter(
      ({ type, defined_in }) => type === 'executable' && defined_in.startsWith(join(tree, 'tests/')),
    );
    const faults = theirs.flatMap(({ filename: [file], target_sources }) => {
      const path = join(tree, relative(build, file));
      const ours = programs.filter((each) => each.path === path).flatMap((each) => each.sources);
      const missing = target_sources.flatMap(({ sources = [] }) => sources).filter((each) => !ours.includes(each));
      return missing.map((source) => `we do not know that ${source} goes into ${basename(file)}`);
    });
    console.log(`  ${theirs.length} programs with ${options.join(' ')}`);
    yield verdict(options.join(' '), faults);
  }

  const random = randomFrom(seed);
  const check = startCommands(tree);
  // A slip in a file that this build does not enter fails only in other builds.
  const entered = JSON.parse(run(tree, 'meson', ['introspect', '--buildsystem-files', build]).stdout);
  const files = testFiles(tree, /meson\.build$/).filter((file) => entered.includes(join(tree, file)));
  const totals = { failing: 0, missed: 0 };
  try {
    for (let done = 0; done < slips;) {
      const file = random.pick(files);
      const text = readFileSync(join(igt, file), 'utf8');
      const made = slip('meson', text, random);
      if (!made) continue;
      writeFileSync(join(tree, file), made.content);
      const asked = check.ask({ command: 'check', paths: [file], severity: 'error' });
      const { status, stdout } = setUp();
      const [error] = (await asked).json;
      writeFileSync(join(tree, file), text);
      const name = `slip ${++done} in ${file}, ${made.what}`;
      totals.failing += Boolean(status);
      totals.missed += Boolean(status && !error);
      if (status && !error) console.log(`  missed: ${name}: ${/ERROR: .*/.exec(stdout)}`);
      // A miss is no failure, since we do not know the types of meson's functions.
      yield verdict(name, [
        !status && error && `meson passes, and we say ${error.line} ${error.code}: ${error.message}`,
      ]);
    }
    console.log(`  ${totals.failing} of ${slips} slips fail "meson setup", and we miss ${totals.missed} of those`);
  } finally {
    check.end();
  }
}
