// Generated valid input has to give the script's bytes.
import { join } from 'node:path';
import { writeFiles } from '../bench/programs.mjs';
import { flagSets } from './doc.mjs';
import { generateTree } from './generator.mjs';
import { compareDoc, OUT, script } from './script.mjs';
import { linesOf } from './verdicts.mjs';

const CONFIG = ['--config', 'drv/test_config.json'];

export function* generated(setup) {
  const { igt, scratch, seed: first, runs } = setup;
  for (let seed = first; seed < first + runs; seed++) {
    const root = join(scratch, `seed-${seed}`);
    writeFiles(root, generateTree(seed));
    writeFiles(root, buildFor(linesOf(script(igt, root, ...CONFIG, '--show-subtests').stdout), seed));
    const sets = [
      ...flagSets(seed % 2 ? 'Run type' : 'categories'),
      ['--include-plan', '--to-json', OUT],
      ['--intelci-testlist', OUT],
      ['--check-testlist'],
      ['--files', 'drv/t_one.c', 'drv/t_left_out.c'],
    ];
    for (const flags of sets) yield compareDoc(setup, root, [...CONFIG, ...flags], `seed ${seed}: `);
  }
}

/** The files that the build check looks at. For odd seeds, one binary is not built and another disagrees. */
function buildFor(names, seed) {
  const files = {};
  for (const name of new Set(names.map((each) => each.split('@', 3).join('@')))) {
    const binary = `build/tests/${name.split('@')[1]}`;
    files[binary] = '';
    files[`${binary}.testlist`] = `${files[`${binary}.testlist`] ?? ''}${name.replace(/<.*?>/g, '\\d+')}\n`;
  }
  if (seed % 2) {
    delete files['build/tests/t_one_more'];
    files['build/tests/t_one.testlist'] = 'igt@t_one@undocumented\n';
  }
  return files;
}
