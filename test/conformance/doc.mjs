// `doc` with every flag, on the checkout's own configs and on the examples of its manual.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { configsOf, ours, oursAsJson, writeFiles } from '../bench/programs.mjs';
import { compareDoc, OUT, script } from './script.mjs';
import { missingFrom, skipped, verdict } from './verdicts.mjs';

/** The flags to try on one config, given the name of a field that it has. */
export function flagSets(field) {
  return [
    ['--rest', OUT],
    ['--per-test'],
    ['--to-json', OUT],
    ['--include-plan'],
    ['--show-subtests'],
    ['--show-subtests', '--sort-field', field],
    ['--show-subtests', '--filter-field', 'Description=~test'],
    ['--rest', OUT, '--filter-field', 'Description=~^[a-m]', `${field}=~a|e`],
    ['--gen-testlist', OUT, '--sort-field', field],
  ];
}

export function* doc(setup) {
  const { igt, build } = setup;
  const configs = configsOf(igt);
  if (!configs.length) return yield skipped('doc', 'the checkout has no config');
  const files = oursAsJson(igt, 'list').map(({ file }) => file);
  for (const config of configs) {
    const [field] = Object.keys(JSON.parse(readFileSync(join(igt, config), 'utf8')).fields);
    const plan = ours(igt, 'doc', '--config', config, '--per-test').stdout;
    const some = files.filter((file) => plan.includes(`/${file.split('/').at(-1)}\n`)).slice(0, 3);
    const sets = [...flagSets(field), ['--per-test', '--files', ...some.reverse()]];
    if (build) sets.push(['--rest', OUT, '--check-testlist', '--igt-build-path', build]);
    else yield skipped(`doc --config ${config} --check-testlist`, 'no build was given');
    for (const flags of sets) yield compareDoc(setup, igt, ['--config', config, ...flags]);
  }
  yield compareDoc(setup, igt, ['--config', ...configs, '--intelci-testlist', OUT]);
  yield compareDoc(setup, igt, ['--config', ...configs]);
}

export function* examples(setup) {
  const { igt, scratch } = setup;
  const page = join(igt, 'docs/test_documentation.md');
  const text = existsSync(page) ? readFileSync(page, 'utf8') : '';
  const blocks = [...text.matchAll(/^```\w*\n([^]*?)^```$/gm)].map(([, body]) => body);
  const config = blocks.find((block) => block.includes('"fields"'));
  const comments = blocks.filter((block) => block.startsWith('/**'));
  if (!config || !comments.length) return yield skipped('examples', 'docs/test_documentation.md has none');

  const root = join(scratch, 'examples');
  const flags = ['--config', 'docs/test_config.json'];
  const namesIn = (rest) => [...rest.matchAll(/^``(igt@.*)``\n\n:Description: .*/gm)].map(([entry]) => entry);
  const made = { ours: [], script: [] };
  for (const [at, comment] of comments.entries()) {
    const head = /\* TEST:/.test(comment) ? '' : '/**\n * TEST: An example\n */\n';
    writeFiles(root, { 'docs/test_config.json': config, [`docs/${JSON.parse(config).files[0]}`]: head + comment });
    for (const more of [[], ['--per-test'], ['--to-json', OUT], ['--show-subtests']])
      yield compareDoc(setup, root, [...flags, ...more], `example ${at + 1}: `);
    made.ours.push(...namesIn(ours(root, 'doc', ...flags).stdout));
    made.script.push(...namesIn(script(igt, root, ...flags).stdout));
  }
  // Where the page and the script disagree, the script wins.
  const shown = namesIn(text).filter((entry) => made.script.includes(entry));
  const name = `the ${shown.length} expansions that the page shows`;
  yield shown.length ? verdict(name, missingFrom(made.ours, shown)) : skipped(name, 'the script makes none of them');
}
