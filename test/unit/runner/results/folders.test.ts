// Stored results: folders that a crash cut off, that an old results.json misreads, or that came from a stranger.
import { randomUUID } from 'node:crypto';
import { chmodSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { parseJobList } from '../../../../client/src/runner/jobs';
import { SILENT } from '../../../../client/src/runner/observer';
import { JobReader } from '../../../../client/src/runner/read/jobReader';
import { JOB_FILES } from '../../../../client/src/runner/read/jobStreams';
import { openResults } from '../../../../client/src/runner/results/openResults';
import { BetweenJobs } from '../../../../client/src/runner/run/betweenJobs';
import { JobReports } from '../../../../client/src/runner/run/jobReports';
import { mayComeFromTarget } from '../../../../client/src/runner/run/record';
import { trustOnlyIf } from '../../../../client/src/runner/trust';
import { CHOSEN_SAMPLES, recordingOf } from '../../../runs/samples.mjs';
import { commitAll, makeFolder, write } from '../../../support/disk';
import { runs } from '../../../support/runs';

vi.mock('../../../../client/src/runner/run/kernelWarnings', () => ({ countedAmong: async () => undefined }));
afterEach(() => {
  vi.unstubAllEnvs();
  trustOnlyIf(() => true);
});

const wordsIn = async (folder, options = {}) =>
  (await openResults(folder, { root: folder, ...options })).results.map(({ test, result }) => `${test} ${result}`);
const recordOf = (jobs, more = {}) => ({
  mode: 'runner',
  complete: false,
  setup: {
    runId: randomUUID(),
    target: {},
    env: {},
    root: '/src/igt',
    layout: { buildDir: '/src/igt/build' },
    jobs,
    ...more,
  },
});
const job = (index, name, { result = 'SUCCESS', exit = 0, out = '', dmesg = '' } = {}) => {
  const text = `Starting subtest: ${name}\n${result ? `Subtest ${name}: ${result} (0.000s)\n` : ''}`;
  return {
    [`${index}/out.txt`]: text + out,
    [`${index}/err.txt`]: text,
    [`${index}/dmesg.txt`]: dmesg,
    [`${index}/journal.txt`]: `${name}\n${exit === null ? '' : `exit:${exit} (0.010s)\n`}`,
  };
};
const resultsJson = (words) =>
  JSON.stringify({
    tests: Object.fromEntries(Object.entries(words).map(([name, result]) => [`igt@a@${name}`, { result }])),
  });

test('a folder that is cut off at any byte opens as it was reported live, and is never green', async () => {
  // No igt_results, so that every kernel warning counts on both sides.
  vi.stubEnv('PATH', '/nowhere');
  const cuts = fc.array(fc.double({ min: 0, max: 1.5, noNaN: true }), { minLength: 4, maxLength: 4 });
  const property = fc.asyncProperty(
    fc.constantFrom(...Object.keys(CHOSEN_SAMPLES)),
    fc.nat(),
    cuts,
    async (name, pick, shares) => {
      const { files } = JSON.parse(readFileSync(recordingOf(name), 'utf8'));
      const jobs = parseJobList(files['joblist.txt']);
      const last = pick % jobs.filter((_, index) => `${index}/comms` in files).length;
      const record = recordOf(jobs);
      const folder = makeFolder({ 'joblist.txt': files['joblist.txt'], 'igt-testplan.json': JSON.stringify(record) });
      const live = new Map();
      const reports = new JobReports(
        folder,
        record,
        { ...SILENT, result: (each) => live.set(each.test, each) },
        undefined,
        () => 0,
      );
      for (let index = 0; index <= last; index++) {
        const reader = new JobReader(jobs[index], SILENT);
        for (const [at, file] of JOB_FILES.entries()) {
          const whole = Buffer.from(files[`${index}/${file}`], 'latin1');
          // The exit is written last: in the journal, or as the last packet.
          const share = index < last ? Infinity : file === 'comms' ? Math.min(shares[0], 0.9) : (shares[at] ?? 0);
          const bytes = whole.subarray(0, whole.length && Math.floor(whole.length * share));
          write(folder, { [`${index}/${file}`]: bytes });
          reader.push(file, bytes);
        }
        for (let round = 0; round < 2; round++)
          reports.report(
            index,
            reader.settled().map(({ result }) => result),
          );
        reports.reportEnd(
          index,
          reader.finish().map(({ result }) => result),
        );
      }
      reports.ledger.closeOut(jobs);
      const words = [...live.values()].map(({ test, result }) => `${test} ${result}`);
      expect((await wordsIn(folder)).sort()).toEqual(words.sort());
      expect(words.some((word) => /incomplete|abort|timeout/.test(word))).toBe(true);
    },
  );
  await fc.assert(property, runs(100));
});

describe("a bare igt_runner's folder", () => {
  const joblist = { 'joblist.txt': 'a one\na two\na three\n' };

  test.each([
    ['took the machine down', { result: '', exit: null }, 'notrun', 'incomplete'],
    ['passed after results.json was written', {}, 'notrun', 'pass'],
    ['lost the machine in its closing fixture', { exit: null }, 'pass', 'incomplete'],
    ['crashed in its closing fixture', { exit: -11 }, 'pass', 'crash'],
  ])('shows a test that %s', async (_, how, stored, word) => {
    const results = resultsJson({ one: 'pass', two: stored, three: 'notrun' });
    const folder = makeFolder({
      ...joblist,
      ...job(0, 'one'),
      ...job(1, 'two', how),
      'endtime.txt': '1',
      'results.json': results,
    });
    for (const path of [folder, join(folder, 'results.json')])
      expect(await wordsIn(path)).toEqual(['igt@a@one pass', `igt@a@two ${word}`, 'igt@a@three notrun']);
  });

  test('shows that the runner aborted, with no build to ask', async () => {
    vi.stubEnv('PATH', '/nowhere');
    const folder = makeFolder({ ...joblist, ...job(0, 'one'), 'aborted.txt': 'Aborting.\nKernel badly tainted\n' });
    const { results } = await openResults(folder, { root: folder });
    expect(results.at(-1)).toMatchObject({
      test: 'igt@runner@aborted',
      result: 'fail',
      message: expect.stringContaining('tainted'),
    });
  });

  test('has the reason that follows a skip', async () => {
    const [marker, reason] = ['Subtest one: SKIP (0.000s)\n', 'Platform filtering (config): no bulb'];
    const files = {
      '0/out.txt': `IGT-Version: 2\n${marker}${reason}\n`,
      '0/err.txt': marker,
      '0/journal.txt': 'one\nexit:77 (0.0s)\n',
    };
    const json = JSON.stringify({ tests: { 'igt@a@one': { result: 'skip', out: files['0/out.txt'], err: marker } } });
    for (const folder of [makeFolder({ 'joblist.txt': 'a one\n', ...files }), makeFolder({ 'results.json': json })])
      expect((await openResults(folder, { root: folder })).results).toMatchObject([
        { result: 'skip', message: reason },
      ]);
  });
});

test('a warning between two jobs counts against the first', async () => {
  const records = ['4,10,1,-;inside the first', '4,12,2,-;between them', '4,20,3,-;inside the second'];
  const addAftermath = vi.fn();
  const host = { exec: async () => ({ status: 0, output: records.join('\n') }) };
  const between = new BetweenJobs({ host, reports: { addAftermath } });
  await between.jobEnded(0, { first: 5, last: 10 });
  await between.jobEnded(1, { first: 14, last: 20 });
  await between.runEnded();
  expect(addAftermath.mock.calls).toEqual([[0, 'dmesg-after.txt', '<4> [0.000002] between them\n']]);
});

describe('reading results', () => {
  const unfinished = { 'saved/joblist.txt': 'a one\n', 'saved/0/out.txt': '' };

  /** A tree whose igt_results leaves a mark, and fails. */
  function treeWithBuild({ madeHere = true } = {}) {
    const root = makeFolder({ ...unfinished, 'lib/igt_core.h': '' });
    const buildDir = join(root, 'build');
    write(buildDir, {
      'runner/igt_results': `#!/bin/sh\ntouch '${root}/ran' results.json\nexit 1\n`,
      'meson-info/meson-info.json': JSON.stringify({
        directories: { build: madeHere ? buildDir : '/home/other/build' },
      }),
    });
    chmodSync(join(buildDir, 'runner/igt_results'), 0o755);
    const runsIt = async () => {
      expect(await wordsIn(join(root, 'saved'), { root, buildDir })).toEqual(['igt@a@one incomplete']);
      expect(readdirSync(join(root, 'saved'))).toEqual(['0', 'joblist.txt']);
      return existsSync(join(root, 'ran'));
    };
    return { root, runsIt };
  }

  test("starts the igt_results of the user's own build, on a copy", async () => {
    const { root, runsIt } = treeWithBuild();
    write(root, { '.gitignore': 'build\n' });
    commitAll(root);
    expect(await runsIt()).toBe(true);
  });

  test.each([
    ['git tracks it', {}, (root) => commitAll(root)],
    [
      'git tracks a library of its build',
      {},
      (root) => (write(root, { '.gitignore': 'runner\n', 'build/lib/libigt.so.0': '' }), commitAll(root)),
    ],
    ['its build came in an archive', { madeHere: false }, () => undefined],
    ['the workspace is not trusted', {}, () => trustOnlyIf(() => false)],
  ])('starts no igt_results if %s', async (_, options, arrange) => {
    const { root, runsIt } = treeWithBuild(options);
    arrange(root);
    expect(await runsIt()).toBe(false);
  });

  /** What binutils are given for a trace, when the record names the kernel build that `place` makes. */
  async function binutilsArguments(place) {
    const tools = makeFolder({ tool: '#!/bin/sh\nprintf "%s\\n" "$@" >>"${0%/*}/said"\n', said: '' });
    chmodSync(join(tools, 'tool'), 0o755);
    for (const name of ['nm', 'objdump', 'addr2line']) symlinkSync('tool', join(tools, name));
    vi.stubEnv('PATH', `${tools}:${process.env.PATH}`);
    const dmesg = ['WARNING: CPU: 0 PID: 1 at a.c:1', 'Call Trace:', ' toy_probe+0x1/0x2 [toy]'].join('\n');
    const tests = { 'igt@a@one': { result: 'dmesg-warn', dmesg, 'dmesg-warnings': dmesg } };
    const folder = makeFolder({ 'results.json': JSON.stringify({ tests }) });
    const kernelBuild = place(folder, {
      'modules.order': '--plugin=x/toy.o\n',
      '--plugin=x/toy.mod': '--plugin evil.so @more\n',
    });
    write(folder, {
      'igt-testplan.json': JSON.stringify(recordOf([{ binary: 'a', subtests: ['one'] }], { kernelBuild })),
    });
    await openResults(join(folder, 'results.json'), { root: folder });
    return readFileSync(join(tools, 'said'), 'utf8').split('\n').filter(Boolean);
  }

  test("takes no word of a kernel tree's files for an option", async () => {
    const said = await binutilsArguments((_, files) => makeFolder(files));
    expect(said.some((word) => word.endsWith('/evil.so'))).toBe(true);
    expect(said.filter((word) => /^(--plugin|@)/.test(word))).toEqual([]);
  });

  test.each([
    ['came with the results', (folder, files) => (write(join(folder, 'k'), files), join(folder, 'k'))],
    ['is named by a relative path', () => '.'],
    ['git tracks', (_, files) => [makeFolder(files)].map((root) => (commitAll(root), root))[0]],
  ])('passes over a kernel build that %s', async (_, place) => {
    expect(await binutilsArguments(place)).toEqual([]);
  });
});

test.each([
  ['igt-testplan.json', false],
  ['IGT-testplan.json.new/a', false],
  ['0/attachments/igt-testplan.json', false],
  ['./repeats/a/joblist.txt', false],
  ['3/console.txt', false],
  ['coverage/subtests.jsonl', false],
  ['../a', false],
  ['3/attachments/console.txt', true],
  ['results.json', true],
])('a target may write %s: %s', (name, may) => expect(mayComeFromTarget(name)).toBe(may));
