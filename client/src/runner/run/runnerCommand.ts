import { posix } from 'node:path';
import { RunError } from '../errors';
import { must, readText } from '../host/connect';
import { binariesOf, testNames } from '../jobs';
import type { Setup } from '../prepare';
import { parseMetadata } from '../read/metadata';
import type { Execution } from './execution';

/** The runner lists a bare binary with `ROOT/BINARY --list-subtests`, unquoted, in a buffer of 256 bytes. */
export function isSafeForRunner(testRoot: string, binary: string): boolean {
  return /^[\w/.+-]+$/.test(testRoot) && `${testRoot}/${binary} --list-subtests`.length < 256;
}

export function runnerOptions({ target, env }: Pick<Setup, 'target' | 'env'>): string[] {
  const timeouts = {
    'per-test-timeout': target.perTestTimeout,
    'inactivity-timeout': target.inactivityTimeout,
    'overall-timeout': target.overallTimeout,
  };
  return [
    '--allow-non-root',
    ...((target.sync ?? (target.ssh || target.sudo)) ? ['--sync'] : []),
    ...Object.entries(env).flatMap(([name, value]) => ['--environment', `${name}=${value}`]),
    ...(target.hooks ?? []).flatMap((hook) => ['--hook', hook]),
    ...Object.entries(timeouts).flatMap(([option, seconds]) => (seconds ? [`--${option}`, String(seconds)] : [])),
    ...(target.runnerArgs ?? []),
  ];
}

/** The build's own test folder if the runner can use it, or else a folder of links with a harmless name. */
async function usableTestRoot(execution: Execution): Promise<string> {
  const { host } = execution;
  const { layout, jobs } = execution.record.setup;
  const bare = binariesOf(jobs.filter((job) => !job.subtests.length));
  const isSafe = async (folder: string): Promise<boolean> => {
    const real = bare.length ? await must(host, 'realpath', '--', folder) : folder;
    return bare.every((binary) => isSafeForRunner(real, binary));
  };
  if (layout.hasTestList && (await isSafe(layout.testRoot))) return layout.testRoot;
  const links = posix.join(await execution.scratch(), 'tests');
  for (const binary of binariesOf(jobs)) {
    await must(host, 'mkdir', '-p', posix.dirname(posix.join(links, binary)));
    await must(host, 'ln', '-s', posix.join(layout.testRoot, binary), posix.join(links, binary));
  }
  await host.write(posix.join(links, 'test-list.txt'), `TESTLIST\n${binariesOf(jobs).join(' ')}\nEND TESTLIST\n`);
  if (await isSafe(links)) return links;
  throw new RunError('bad-launch', `igt_runner would pass the path of ${bare.join(', ')} through a shell unsafely.`);
}

/** Older runners write a newline into metadata.txt as it is, and then resume with half of their settings. */
async function refuseUnstorable(execution: Execution, argv: string[]): Promise<void> {
  if (!argv.some((word) => word.includes('\n'))) return;
  const trial = posix.join(await execution.scratch(), 'trial');
  await execution.host.exec({ argv: [argv[0], '--dry-run', '--name', 'a\nb', ...argv.slice(-4, -1), trial] });
  const metadata = await readText(execution.host, posix.join(trial, 'metadata.txt'));
  if (metadata === undefined || parseMetadata(metadata).get('name') === 'a\nb') return;
  // Such a runner keeps hooks in a file of their own, and may not record its command line at all.
  const stored = metadata.includes('cmdline.argv') ? argv : argv.slice(-3);
  const word = stored.find((candidate) => candidate.includes('\n'));
  if (word === undefined) return;
  const advice = 'Remove the newline, or use an igt_runner from March 2025 or later.';
  throw new RunError('bad-launch', `This igt_runner cannot store the newline in ${JSON.stringify(word)}. ${advice}`);
}

/** Writes the testlist into the results folder on the target, and returns the command that runs it. */
export async function runnerCommand(execution: Execution, runnerDir: string, targetFolder: string): Promise<string[]> {
  const { setup } = execution.record;
  const testList = posix.join(targetFolder, 'testlist.txt');
  await execution.host.write(testList, setup.jobs.flatMap(testNames).join('\n') + '\n');
  const places = ['--test-list', testList, await usableTestRoot(execution), targetFolder];
  const argv = [posix.join(runnerDir, 'igt_runner'), ...runnerOptions(setup), ...places];
  await refuseUnstorable(execution, argv);
  return argv;
}
