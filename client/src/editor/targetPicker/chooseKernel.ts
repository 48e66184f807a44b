import { homedir } from 'node:os';
import { ProgressLocation, Uri, window } from 'vscode';
import { guestRequest } from '../../runner';
import type { VmSettings } from '../../runner/launch/attributes';
import { withoutLinks } from '../../runner/results/wording';
import { planBoot } from '../../runner/targets/vm/bootPlan';
import { faultOf, showFault } from './faults';
import type { Targets } from './targets';

/** Finds all that a guest needs, and boots none. Gives its kernel's release, or rejects as a boot would. */
export function checkGuest(vm: VmSettings, cwd: string): Thenable<string> {
  return window.withProgress({ location: ProgressLocation.Window }, async (progress) => {
    const report = (message: string): void => progress.report({ message });
    const { kernel } = await planBoot(guestRequest(vm, cwd).settings, report, new AbortController().signal);
    return kernel.release;
  });
}

/** Asks for the kernel of a virtual machine, and saves it if it can be booted. */
export async function chooseKernel(targets: Targets, root: string, name: string): Promise<void> {
  const [folder] =
    (await window.showOpenDialog({
      title: 'The Folder That the Kernel Was Built or Unpacked In',
      openLabel: 'Choose Kernel',
      defaultUri: Uri.file(homedir()),
      canSelectFiles: false,
      canSelectFolders: true,
    })) ?? [];
  if (!folder) return;
  const kernel = folder.fsPath;
  try {
    const release = await checkGuest({ ...targets.named(root, name).vm, kernel }, root);
    await targets.change(root, name, { vm: { kernel } });
    void window.showInformationMessage(withoutLinks(`The target ${name} boots Linux ${release} from ${kernel}.`));
  } catch (error) {
    void showFault({ targets, root, target: { name } }, faultOf(error));
  }
}
