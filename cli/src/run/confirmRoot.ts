import { openSync } from 'node:fs';
import { createInterface } from 'node:readline/promises';
import { ReadStream } from 'node:tty';
import { binaryOf, isBare } from '../../../common/src/names';
import { RunError } from '../../../client/src/runner/errors';
import { KnownNames } from '../../../client/src/runner/knownNames';
import type { LaunchArguments } from '../../../client/src/runner/launch/attributes';
import { Selection } from '../../../client/src/runner/launch/selection';
import { describeRisks, rootQuestion } from '../../../client/src/runner/rootRisks';
import { targetOf } from '../../../client/src/runner/targets';
import type { OpenSource } from './sourceReader';
import { printLines } from './terminal';

/** A blocklist may leave out just those subtests of a bare binary that are disruptive. */
function withoutBlocked(selection: Selection, names: KnownNames): string[] {
  const tests = selection.requested().flatMap((test) => {
    const binary = selection.blocks && isBare(test) ? names.binaryOf(test) : undefined;
    return binary?.complete ? binary.subtests : test;
  });
  return selection.unblocked(tests);
}

/** Standard input may have brought the testlist. */
function keyboard(): ReadStream | undefined {
  if (!process.stderr.isTTY) return undefined;
  try {
    return process.stdin.isTTY ? process.stdin : new ReadStream(openSync('/dev/tty', 'r'));
  } catch {
    return undefined;
  }
}

/** Throws unless the tests may go ahead. Asks if they could take down this machine. */
export async function confirmRoot(launch: LaunchArguments, openSource: OpenSource): Promise<void> {
  if (!(await targetOf(launch.target).isRootHere())) return;
  const selection = new Selection(launch);
  const source = await openSource().catch(() => undefined);
  const names = new KnownNames((await source?.namesOf(selection.requested().map(binaryOf))) ?? []);
  const tests = withoutBlocked(selection, names);
  const risks = await describeRisks(tests, async () => source && { risks: await source.risks(tests), names });
  if (!risks.length) return;
  const { question, detail } = rootQuestion(risks);
  printLines([detail, ''], process.stderr);
  const input = keyboard();
  if (!input) {
    const advice = 'Add --allow-disruptive to run them, or use --target vm.';
    throw new RunError(
      'bad-launch',
      `Nothing was run: these would run as root here, and there is no terminal to ask in. ${advice}`,
    );
  }
  const terminal = createInterface({ input, output: process.stderr });
  // Ctrl+C and Ctrl+D close it without an answer.
  const closed = new Promise<string>((resolve) => terminal.once('close', () => resolve('')));
  const answer = await Promise.race([terminal.question(`${question} [y/N] `).catch(() => ''), closed]);
  terminal.close();
  if (input !== process.stdin) input.destroy();
  if (!/^y(es)?$/i.test(answer.trim())) throw new RunError('bad-launch', 'Nothing was run.');
}
