import { window } from 'vscode';
import type { ProjectInfo } from '../../../../common/src/protocol';
import { driverToForce, type TargetReport, type TargetSettings } from '../../runner';
import { messageOf } from '../../runner/errors';
import { describeReport, testConnection } from './connection';
import { type Scene, showFault } from './faults';
import { parseMachine } from './sshArguments';
import type { Targets } from './targets';

const STEP = { title: 'Add Target', ignoreFocusOut: true };

/** Asks for a test machine, looks at it, and then saves and chooses it. */
export async function addTarget({ root, buildDir }: ProjectInfo, targets: Targets): Promise<void> {
  const machine = await askMachine();
  const connect = (target: TargetSettings): Promise<Attempt> => connectOrSkip({ targets, root, target }, buildDir);
  const seen = machine && (await connect(machine));
  if (!machine || !seen) return;
  const user = seen.report?.isRoot ? {} : await askUser();
  const build = user && (await askBuild(buildDir));
  const driver = build && (await askDriver(seen.report));
  if (!driver) return;
  const target = { ...machine, ...user, ...build, ...driver };
  const name = await askName(target, targets.all(root));
  const result = name && (seen.report ? await connect(target) : seen);
  if (!name || !result) return;
  if (result.report) void window.showInformationMessage(describeReport(target, result.report));
  await targets.change(root, name, target);
  await targets.choose(root, name);
}

/** Without a report if the user goes on although the connection failed. Undefined if they give up. */
type Attempt = { report?: TargetReport } | undefined;

async function connectOrSkip(scene: Required<Scene>, buildDir?: string): Promise<Attempt> {
  for (;;) {
    const report = await testConnection(scene.target, buildDir);
    if (!report || !('code' in report)) return report && { report };
    // Not modal, so that the cause can be put right in a terminal.
    const chosen = await showFault(scene, report, 'Try Again', 'Add Anyway');
    if (chosen !== 'Try Again') return chosen ? {} : undefined;
  }
}

async function askDriver(report: TargetReport | undefined): Promise<TargetSettings | undefined> {
  const driver = report && driverToForce(report.drivers);
  if (!driver) return {};
  const items = [
    { label: `Set IGT_FORCE_DRIVER=${driver}`, target: { env: { IGT_FORCE_DRIVER: driver } } },
    { label: 'Leave it unset', description: 'KMS tests will skip', target: {} },
  ];
  const placeHolder = `The machine has only a virtual GPU (${driver}), which IGT passes over unless it is told to use it.`;
  return (await window.showQuickPick(items, { ...STEP, placeHolder }))?.target;
}

async function askMachine(): Promise<TargetSettings | undefined> {
  const answer = await window.showInputBox({
    ...STEP,
    prompt: 'The test machine, as you would give it to ssh. Your ssh config and agent apply.',
    placeHolder: 'user@dut, or user@dut -p 2222',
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

async function askUser(): Promise<TargetSettings | undefined> {
  const items = [
    { label: 'With sudo', description: 'It has to work without a password', target: { sudo: true } },
    { label: 'As the user that ssh logs in as', target: {} },
  ];
  return (await window.showQuickPick(items, { ...STEP, placeHolder: 'How should tests run there?' }))?.target;
}

async function askBuild(localBuildDir: string | undefined): Promise<TargetSettings | undefined> {
  const items = [
    { label: 'Copy my build there', description: 'With rsync, before each run', copy: true },
    { label: 'Use a build that is there', copy: false },
  ];
  const chosen = await window.showQuickPick(items, { ...STEP, placeHolder: 'Which binaries should run?' });
  if (!chosen || chosen.copy) return chosen && { copy: true };
  const prompt = "IGT's build directory or install prefix on the test machine";
  const buildDir = await window.showInputBox({ ...STEP, prompt, value: localBuildDir });
  return buildDir ? { buildDir } : undefined;
}

async function askName({ ssh = '' }: TargetSettings, taken: Map<string, TargetSettings>): Promise<string | undefined> {
  const name = await window.showInputBox({
    ...STEP,
    prompt: 'A name for the status bar and launch.json',
    value: ssh.replace(/.*@/, ''),
    validateInput: (text) =>
      !text.trim() ? 'Give a name.' : taken.has(text.trim()) ? 'That name is taken.' : undefined,
  });
  return name?.trim();
}
