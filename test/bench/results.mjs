// `results` on ten times the mail, the results or the baseline, and on files that are made to be slow or too large.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { mb, ms } from './figures.mjs';
import { finished, oursMetered } from './programs.mjs';

const FACTOR = 10;
const MIB = 1 << 20;
const MOST_SECONDS = 10;

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));
const nameOf = (n) => `test${n % 400}@subtest-${n}`;
const HEAD = 'CI Bug Log - changes from A -> B\n#### Possible regressions ####\n';

const mail = (count) =>
  HEAD +
  times(count, (n) => {
    const links = [2 * n, 2 * n + 1].map(
      (label) => `   [${label}]: https://ci.example/${label}/igt@${nameOf(n)}.html\n`,
    );
    return `  * igt@${nameOf(n)}:\n    - host: [PASS][${2 * n}] -> [FAIL][${2 * n + 1}] ([i915#1]) +1 other test fail\n${links.join('')}\n`;
  }).join('');

const resultsJson = (count, failEvery) => {
  const entry = (n) => ({ result: n % failEvery ? 'pass' : 'fail', out: 'A line of output\n'.repeat(20), err: '' });
  return JSON.stringify({ tests: Object.fromEntries(times(count, (n) => [`igt@${nameOf(n)}`, entry(n)])) });
};

/** Each gives the files of one size, and the arguments that read them. The smaller mail is as long as CI's longest. */
const GROWING = {
  mail: (scale) => [{ mail: mail(2500 * scale) }, ['mail']],
  'results and baseline': (scale) => [
    { 'now.json': resultsJson(10_000 * scale, 7), 'before.json': resultsJson(10_000 * scale, 11) },
    ['now.json', '--baseline', 'before.json'],
  ],
  'DRM CI file': (scale) => [
    { 'a-fails.txt': times(10_000 * scale, (n) => `${nameOf(n)},Fail\n`).join('') },
    ['a-fails.txt'],
  ],
};

const filled = (text) => text.repeat((8 * MIB) / text.length);

/** Each with the exit status that is due. */
const AWKWARD = {
  'a mail of 40 MiB': [2, () => mail(1).padEnd(40 * MIB)],
  '8 MiB of quote marks': [2, () => filled('> ')],
  '8 MiB of headers': [2, () => filled('A: b\n c\n')],
  '8 MiB of unclosed HTML tags': [2, () => `<html>${filled('<a href="')}`],
  'one result that goes on for 8 MiB': [0, () => `${HEAD}* igt@a@b:\n- x: PASS -> FAIL\n${filled('([PASS][1], <\n')}`],
  '8 MiB of titles': [0, () => filled('CI Bug Log - changes from A-\n')],
  'an mbox of 8 MiB of tiny mails': [2, () => filled('From a b\nMessage-ID: <a>\n\nHello\n\n')],
};

export function* results({ scratch }) {
  const read = (files, args, caps) => {
    for (const [name, text] of Object.entries(files)) writeFileSync(join(scratch, name), text);
    return oursMetered(scratch, ['results', ...args], caps);
  };
  for (const [input, make] of Object.entries(GROWING)) {
    const [small, large] = [1, FACTOR].map((scale) => finished(read(...make(scale)), 'igt-testplan results'));
    for (const [work, key, shown] of [
      ['time', 'milliseconds', ms],
      ['memory', 'megabytes', mb],
    ]) {
      const ratio = large[key] / small[key];
      const figures = [shown(large[key]), shown(small[key]), `${ratio.toFixed(1)}x as much`];
      yield [`${FACTOR} times the ${input}: ${work}`, ...figures, `at most ${FACTOR}x`, ratio <= FACTOR];
    }
  }
  for (const [input, [due, make]] of Object.entries(AWKWARD)) {
    const { status, milliseconds, megabytes } = read({ mail: make() }, ['mail'], { seconds: MOST_SECONDS });
    yield [
      input,
      ms(milliseconds),
      '',
      `status ${status}, ${mb(megabytes)}`,
      `under ${MOST_SECONDS} s`,
      status === due,
    ];
  }
}
