import { commands, window, workspace } from 'vscode';

/** In Restricted Mode, tells the user that nothing is run. */
export function refusedAsUntrusted(): boolean {
  if (workspace.isTrusted) return false;
  void window
    .showWarningMessage('IGT tests are not run in an untrusted workspace.', 'Manage Workspace Trust')
    .then((chosen) => chosen && commands.executeCommand('workbench.trust.manage'));
  return true;
}
