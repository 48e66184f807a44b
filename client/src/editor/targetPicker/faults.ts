import { commands, Range, Uri, window } from 'vscode';
import type { TargetSettings } from '../../runner';
import { messageOf, RunError } from '../../runner/errors';
import { withoutLinks } from '../../runner/results/wording';
import { type Fault, type Mend, mendsFor, wordedFor } from './mends';
import type { Targets } from './targets';

/** Where a fault arose. */
export interface Scene {
  targets: Targets;
  root: string;
  target?: TargetSettings;
}

export function faultOf(error: unknown): Fault {
  return { code: error instanceof RunError ? error.code : 'failed', message: messageOf(error) };
}

/**
 * Shows an error with the buttons that mend it, and gives the one of `more` that was clicked. Those are the ways to go on,
 * so they are offered again after a mend.
 */
export async function showFault(scene: Scene, fault: Fault, ...more: string[]): Promise<string | undefined> {
  const { targets, root, target = {} } = scene;
  const { name = '' } = target;
  const mends = mendsFor(fault, target, name !== 'igt.launch' && targets.all(root).has(name));
  const chosen = await window.showErrorMessage(
    withoutLinks(wordedFor(mends, fault.message)),
    ...more,
    ...mends.map(({ title }) => title),
  );
  const mend = mends.find(({ title }) => title === chosen);
  if (!mend) return chosen;
  await carryOut(mend, targets, root, name);
  return more.length ? showFault(scene, fault, ...more) : undefined;
}

async function carryOut(mend: Mend, targets: Targets, root: string, name: string): Promise<unknown> {
  if ('command' in mend) return commands.executeCommand(mend.command, root, name);
  if ('change' in mend) return targets.change(root, name, mend.change);
  if ('path' in mend) {
    return window.showTextDocument(Uri.file(mend.path), { selection: new Range(mend.row - 1, 0, mend.row - 1, 0) });
  }
  const terminal = window.createTerminal('IGT');
  terminal.show();
  // The user reads it and presses Enter, which a control character in a setting must not do for them.
  return terminal.sendText(mend.line.replace(/\p{Cc}/gu, ' '), false);
}
