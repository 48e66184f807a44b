import { parse } from 'shell-quote';
import { window } from 'vscode';
import type { ProjectInfo } from '../../../server/src/protocol';
import { type Target, validateTarget } from '../runner';
import { messageOf } from '../runner/errors';
import { describeReport, testConnection } from './connection';
import type { Targets } from './targets';

const step = (number: number): { title: string; ignoreFocusOut: true } => ({
  title: `Add Target (${number}/4)`,
  ignoreFocusOut: true,
});

/** Asks for a test machine, tests the connection, and then saves and chooses it. */
export async function addTarget({ root, buildDir }: ProjectInfo, targets: Targets): Promise<void> {
  const machine = await askMachine();
  const user = machine && (await askUser());
  const build = user && (await askBuild(buildDir));
  if (!machine || !build) return;
  const target = { ...machine, ...user, ...build };
  const name = await askName(target, targets.all(root));
  if (!name) return;

  for (;;) {
    const report = await testConnection(target, buildDir);
    if (!report) return;
    if (!(report instanceof Error)) {
      void window.showInformationMessage(describeReport(target, report));
      break;
    }
    // Not modal, so that the cause can be put right in a terminal.
    const chosen = await window.showErrorMessage(report.message, 'Try Again', 'Save Anyway');
    if (!chosen) return;
    if (chosen === 'Save Anyway') break;
  }
  await targets.add(name, target);
  await targets.choose(root, name);
}

/** Reads what would follow `ssh` on a command line. Throws if that is not options and then a host. */
function parseMachine(text: string): Target {
  const words = parse(text, (name) => `$${name}`);
  if (!words.every((word) => typeof word === 'string'))
    throw new Error('Quote the characters that are special to a shell.');
  if (words[0] === 'ssh' && words.length > 1) words.shift();
  const ssh = words.pop();
  if (!ssh || (words.length > 0 && !words[0].startsWith('-')))
    throw new Error('Give any options first, and the host last.');
  const target = { ssh, ...(words.length > 0 && { sshArgs: words }) };
  validateTarget(target);
  return target;
}

async function askMachine(): Promise<Target | undefined> {
  const answer = await window.showInputBox({
    ...step(1),
    prompt: 'The test machine, as you would give it to ssh. Your ssh config and agent apply.',
    placeHolder: 'user@dut, or -p 2222 user@dut',
    validateInput(text) {
      try {
        return void parseMachine(text);
      } catch (error) {
        return messageOf(error);
      }
    },
  });
  return answer ? parseMachine(answer) : undefined;
}

async function askUser(): Promise<Target | undefined> {
  const items = [
    { label: 'With sudo', description: 'It has to work without a password', target: { sudo: true } },
    { label: 'As the user that ssh logs in as', target: {} },
  ];
  return (await window.showQuickPick(items, { ...step(2), placeHolder: 'How should tests run there?' }))?.target;
}

async function askBuild(localBuildDir: string | undefined): Promise<Target | undefined> {
  const items = [
    { label: 'Copy my build there', description: 'With rsync, before each run', copy: true },
    { label: 'Use a build that is there', copy: false },
  ];
  const chosen = await window.showQuickPick(items, { ...step(3), placeHolder: 'Which binaries should run?' });
  if (!chosen || chosen.copy) return chosen && { copy: true };
  const prompt = "IGT's build directory or install prefix on the test machine";
  const buildDir = await window.showInputBox({ ...step(3), prompt, value: localBuildDir });
  return buildDir ? { buildDir } : undefined;
}

async function askName({ ssh = '' }: Target, taken: Map<string, Target>): Promise<string | undefined> {
  const name = await window.showInputBox({
    ...step(4),
    prompt: 'A name for the status bar and launch.json',
    value: ssh.replace(/.*@/, ''),
    validateInput: (text) =>
      !text.trim() ? 'Give a name.' : taken.has(text.trim()) ? 'That name is taken.' : undefined,
  });
  return name?.trim();
}
