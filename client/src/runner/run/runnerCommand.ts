import { posix } from 'node:path';
import { shellQuoteAll } from '../../../../common/src/shellQuote';
import { RunError } from '../errors';
import { type Command, outputOf, readText } from '../host/host';
import { binariesOf, testNames } from '../jobs';
import { libigtOf } from '../layout';
import { parseMetadata } from '../read/metadata';
import { type Setup, workDirOf } from '../setup';
import { withReachableBlocklists } from './blocklistArguments';
import type { Execution } from './execution';
import type { Mirror } from './mirror';

/** The runner lists a bare binary with `ROOT/BINARY --list-subtests`, unquoted, in a buffer of 256 bytes. */
function isSafeForRunner(testRoot: string, binary: string): boolean {
  return /^[\w/.+-]+$/.test(testRoot) && `${testRoot}/${binary} --list-subtests`.length < 256;
}

/** One of the runner's programs. They need libigt too, and would load the system's without a word. */
export function runnerProgram(setup: Setup, name: string, ...args: string[]): Command {
  const { layout, env } = setup;
  // Each takes the results folder last, and writes its JSON one token at a time.
  const bulkOutput = posix.join(args[args.length - 1], 'results.json');
  const command = { argv: [posix.join(layout.runnerDir ?? '', name), ...args], cwd: workDirOf(setup), bulkOutput };
  if (!env.LD_LIBRARY_PATH) return command;
  return { ...command, env: { LD_LIBRARY_PATH: `${posix.dirname(libigtOf(layout))}:${env.LD_LIBRARY_PATH}` } };
}

function runnerOptions({ record, target: { syncsByDefault } }: Execution): string[] {
  const { target, env } = record.setup;
  const timeouts = {
    'per-test-timeout': target.perTestTimeout,
    'inactivity-timeout': target.inactivityTimeout,
    'overall-timeout': target.overallTimeout,
  };
  return [
    '--allow-non-root',
    ...((target.sync ?? syncsByDefault) ? ['--sync'] : []),
    ...Object.entries(env).flatMap(([name, value]) => ['--environment', `${name}=${value}`]),
    ...(target.hooks ?? []).flatMap((hook) => ['--hook', hook]),
    ...Object.entries(timeouts).flatMap(([option, seconds]) => (seconds ? [`--${option}`, String(seconds)] : [])),
  ];
}

/** The runner starts a test the moment that the last one ends. In a gated run, each first waits for this file, and takes it. */
const gateOf = async (execution: Execution): Promise<string> => posix.join(await execution.scratch(), 'gate');

/** Lets one more test of a gated run start. */
export async function openGate(execution: Execution): Promise<void> {
  if (execution.record.setup.isGated) await execution.host.files.write(await gateOf(execution), '');
}

async function standInFor(real: string, execution: Execution): Promise<string> {
  const { args = [], isGated } = execution.record.setup;
  const gate = shellQuoteAll([await gateOf(execution)]);
  const wait = `[ "$1" = --list-subtests ] || { until [ -e ${gate} ]; do sleep 0.1; done; rm ${gate}; }\n`;
  return `#!/bin/sh\n${isGated ? wait : ''}exec ${shellQuoteAll([real])} "$@" ${shellQuoteAll(args)}\n`;
}

/**
 * The build's own test folder if the runner can use it, or else a folder of links with a harmless name.
 * The runner passes no arguments on and has no gate, so for those each link is a script.
 */
export async function usableTestRoot(execution: Execution): Promise<string> {
  const { host } = execution;
  const { layout, jobs, args = [], isGated } = execution.record.setup;
  const needsScripts = args.length > 0 || isGated;
  const bare = binariesOf(jobs.filter((job) => !job.subtests.length));
  const isSafe = async (folder: string): Promise<boolean> => {
    const real = bare.length ? await outputOf(host, 'realpath', '--', folder) : folder;
    return bare.every((binary) => isSafeForRunner(real, binary));
  };
  if (!needsScripts && layout.hasTestList && (await isSafe(layout.testRoot))) return layout.testRoot;
  const links = posix.join(await execution.scratch(), 'tests');
  for (const binary of binariesOf(jobs)) {
    const [real, link] = [posix.join(layout.testRoot, binary), posix.join(links, binary)];
    await outputOf(host, 'mkdir', '-p', posix.dirname(link));
    if (needsScripts) await host.files.write(link, await standInFor(real, execution));
    await outputOf(host, ...(needsScripts ? ['chmod', '755', link] : ['ln', '-sf', real, link]));
  }
  const testList = `TESTLIST\n${binariesOf(jobs).join(' ')}\nEND TESTLIST\n`;
  await host.files.write(posix.join(links, 'test-list.txt'), testList);
  if (await isSafe(links)) return links;
  throw new RunError('bad-launch', `igt_runner would pass the path of ${bare.join(', ')} through a shell unsafely.`);
}

/** Older runners write a newline into metadata.txt as it is, and then resume with half of their settings. */
async function refuseUnstorable(execution: Execution, argv: string[]): Promise<void> {
  if (!argv.some((word) => word.includes('\n'))) return;
  const { host, record } = execution;
  const trial = posix.join(await execution.scratch(), 'trial');
  await host.exec(
    runnerProgram(record.setup, 'igt_runner', '--dry-run', '--name', 'a\nb', ...argv.slice(-4, -1), trial),
  );
  const metadata = await readText(host.files, posix.join(trial, 'metadata.txt'));
  if (metadata === undefined || parseMetadata(metadata).get('name') === 'a\nb') return;
  // Such a runner keeps hooks in a file of their own, and may not record its command line at all.
  const stored = metadata.includes('cmdline.argv') ? argv : argv.slice(-3);
  const word = stored.find((candidate) => candidate.includes('\n'));
  if (word === undefined) return;
  const advice = 'Remove the newline, or use an igt_runner from March 2025 or later.';
  throw new RunError('bad-launch', `This igt_runner cannot store the newline in ${JSON.stringify(word)}. ${advice}`);
}

/** Writes the testlist into the results folder on the target, and returns the command that runs it. */
export async function runnerCommand(execution: Execution, mirror: Mirror): Promise<Command> {
  const { setup } = execution.record;
  await mirror.write('testlist.txt', setup.jobs.flatMap(testNames).join('\n') + '\n');
  const options = [...runnerOptions(execution), ...(await withReachableBlocklists(execution, mirror))];
  const places = ['--test-list', mirror.pathOf('testlist.txt'), await usableTestRoot(execution), mirror.targetFolder];
  const command = runnerProgram(setup, 'igt_runner', ...options, ...places);
  await refuseUnstorable(execution, command.argv);
  return command;
}
