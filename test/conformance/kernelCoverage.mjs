// Compares the line counts of `run --coverage` with those that lcov gets from the same counters.
import { copyFileSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { finished, ours, run } from '../bench/programs.mjs';
import { skipped, verdict } from './verdicts.mjs';

/** Counters move on while they are read, so this `find` gives us a copy, and leaves the same copy with the results. */
const FIND = `#!/bin/sh
PATH=$(echo "$PATH" | cut -d: -f2-)
[ -e reset ] || exec find "$@"
rm -rf /tmp/copy && mkdir /tmp/copy && find . -name '*.gcda' -exec cp --parents -t /tmp/copy {} + && cd /tmp/copy
for results in /run/igt-testplan/*/results; do
  [ ! -d "$results" ] || tar czf "$results/counters-$(ls "$results" | grep -c ^counters-).tgz" .
done
exec find "$@"
`;
const INSTALL = 'pre-test:mkdir -p /tmp/bin; printenv FIND | base64 -d >/tmp/bin/find; chmod +x /tmp/bin/find';

/** A header has a record for each object that includes it. */
function linesInLcov(text, kernel) {
  const counts = new Map();
  for (const record of text.split('end_of_record')) {
    const file = relative(kernel, /^SF:(.*)/m.exec(record)?.[1] ?? kernel);
    for (const [, line, count] of record.matchAll(/^DA:(\d+),([1-9]\d*)/gm))
      counts.set(`${file}:${line}`, (counts.get(`${file}:${line}`) ?? 0) + Number(count));
  }
  return counts;
}

export function* lcov({ igt, build, scratch, testlist, target }) {
  const kernel = JSON.parse(target).vm?.kernel;
  if (!testlist || !kernel) return yield skipped('lcov', 'it needs --testlist, and a --target with a kernel');
  const guest = JSON.stringify({ ...JSON.parse(target), hooks: [INSTALL] });
  const flags = ['--coverage', '--testlist', testlist, '--target', guest, '--build', build, '--no-build'];
  const env = ['--env', 'PATH=/tmp/bin:/usr/sbin:/usr/bin:/sbin:/bin', '--env', `FIND=${btoa(FIND)}`];
  finished(ours(igt, 'run', ...flags, ...env, '--results-dir', join(scratch, 'results')), 'run');
  const folder = join(scratch, 'results', readdirSync(join(scratch, 'results'))[0]);
  const entries = readFileSync(join(folder, 'coverage/subtests.jsonl'), 'utf8').trim().split('\n').map(JSON.parse);

  let total = 0;
  for (const [at, { test, counts }] of entries.filter((entry) => entry.test).entries()) {
    const copy = join(scratch, `counters-${at}`);
    mkdirSync(copy);
    run(copy, 'tar', ['xzf', join(folder, `counters-${at}.tgz`)]);
    for (const path of readdirSync(copy, { recursive: true }).filter((each) => each.endsWith('.gcda')))
      copyFileSync(`/${path.replace(/gcda$/, 'gcno')}`, join(copy, path.replace(/gcda$/, 'gcno')));
    const options = ['--no-markers', '--quiet'];
    const { status, stderr } = run(copy, 'lcov', ['--capture', '--directory', '.', ...options, '-o', 'lcov.info']);
    if (status) throw new Error(`lcov failed: ${stderr}`);
    const theirs = linesInLcov(readFileSync(join(copy, 'lcov.info'), 'utf8'), kernel);
    const own = new Map(
      Object.entries(counts).flatMap(([file, rows]) => rows.map(([line, count]) => [`${file}:${line}`, count])),
    );
    const differing = [...new Set([...theirs.keys(), ...own.keys()])].filter((key) => own.get(key) !== theirs.get(key));
    total += theirs.size;
    yield verdict(test, [
      !theirs.size && 'lcov counts nothing',
      ...differing.map((key) => `${key}: we count ${own.get(key) ?? 0}, and lcov ${theirs.get(key) ?? 0}`),
    ]);
  }
  console.log(`  ${total} counts of executed lines were compared`);
}
