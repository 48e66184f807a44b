import { posix } from 'node:path';
import { shellQuote, shellQuoteAll } from '../../../../common/src/shellQuote';
import { RunError } from '../../runner/errors';
import { type Channel, type Host, RUN_VARIABLE, succeeds } from '../../runner/host/host';
import type { Job } from '../../runner/jobs';
import type { DirectJob } from '../../runner/run/directJob';
import type { Execution } from '../../runner/run/execution';
import { promptCommands, testArguments } from '../../runner/run/testCommand';
import { describeTarget } from '../../runner/targets';

/** Ends the mark of the test's processes, so that they can be signalled without gdbserver. */
export const DEBUGGEE_MARK = '/debuggee';

/**
 * libigt calls abort() on a failed assertion if its tracer's file name starts with "gdb", which turns a failure into
 * a crash and can change what runs after it. Under a copy with another name the test behaves as in a plain run.
 */
async function underAnotherName(host: Host, gdbserver: string, scratch: string): Promise<string> {
  const copy = posix.join(scratch, 'igt-gdbserver');
  const script = 'cp -- "$(command -v "$0")" "$1" && "$1" --version';
  return (await succeeds(host, 'sh', '-c', script, gdbserver, copy)) ? copy : gdbserver;
}

/** Starts the test under a gdbserver that speaks on its standard streams, so that no port is opened. */
export async function startGdbserver(
  execution: Execution,
  job: Job,
  direct: DirectJob,
  name: string,
): Promise<Channel> {
  const { host } = execution;
  const { setup } = execution.record;
  if (!(await succeeds(host, name, '--version'))) {
    const where = describeTarget(setup.target);
    throw new RunError('missing-tool', `Debugging needs ${name} on ${where}. Install it there, or set "gdbserver".`);
  }
  const scratch = await execution.scratch();
  const test = testArguments(setup, job);
  // gdbserver would merge the test's two streams, and standard error is what makes a result `warn`.
  const script = [
    `export ${RUN_VARIABLE}="$${RUN_VARIABLE}${DEBUGGEE_MARK}"`,
    ...(setup.env.SHELL === undefined ? [] : [`export SHELL=${shellQuote(setup.env.SHELL)}`]),
    `exec ${shellQuoteAll(test)} >>${shellQuote(direct.pathOf('out.txt'))} 2>>${shellQuote(direct.pathOf('err.txt'))}`,
  ];
  const wrapper = posix.join(scratch, 'start-test');
  await host.files.write(wrapper, `${script.join('\n')}\n`);
  const server = [await underAnotherName(host, name, scratch), '--once', '--wrapper', '/bin/sh', wrapper, '--'];
  const command = (await promptCommands(host, setup))([...server, '-', test[0]]);
  return host.open({ ...command, env: { ...command.env, ...direct.env, SHELL: '/bin/sh' } });
}
