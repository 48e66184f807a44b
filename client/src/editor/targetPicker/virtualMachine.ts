import { commands, Disposable, ProgressLocation, StatusBarAlignment, window } from 'vscode';
import type { Projects } from '../project/projects';
import { GuestKeeper, guestRequest, type GuestState, serveGuests, takeGuestsFrom, validateTarget } from '../../runner';
import type { VmSettings } from '../../runner/launch/attributes';
import { withoutLinks } from '../../runner/results/wording';
import { refusedAsUntrusted } from '../project/trust';
import { checkGuest } from './chooseKernel';
import { faultOf, showFault } from './faults';
import type { Targets } from './targets';

const ACTIONS = [
  { label: '$(output) Show Console', command: 'igt.vm.showConsole' },
  { label: '$(debug-restart) Restart', command: 'igt.vm.restart' },
  { label: '$(debug-stop) Stop', command: 'igt.vm.stop' },
  { label: '$(folder) Choose Kernel…', command: 'igt.vm.chooseKernel' },
];

function describe(state: GuestState): { text: string; tooltip: string } {
  if (state.phase === 'stopped') return { text: '$(vm-outline) VM off', tooltip: 'The next run starts it.' };
  if (state.phase === 'booting') return { text: `$(sync~spin) VM: ${state.step}`, tooltip: 'It is booting.' };
  const { release, emulation } = state.guest;
  const tooltip = emulation ? `Linux ${release}. ${emulation}` : `Linux ${release}, with KVM.`;
  return { text: `$(vm-running) VM ${state.phase === 'busy' ? 'running' : 'ready'}`, tooltip };
}

/** Keeps the guest up between runs, and shows its state and console. */
export class VirtualMachine implements Disposable {
  private readonly console = window.createOutputChannel('IGT Virtual Machine');
  private readonly item = window.createStatusBarItem('igt.vm', StatusBarAlignment.Right, 88);
  private readonly keeper = new GuestKeeper({
    staysUp: true,
    onState: (state) => this.show(state),
    onCommand: (line) => this.console.appendLine(line),
    onConsole: (text) => this.console.append(text),
  });
  private readonly subscriptions: Disposable;
  private state: GuestState = { phase: 'stopped' };
  private server?: ReturnType<typeof serveGuests>;

  constructor(
    private readonly projects: Projects,
    private readonly targets: Targets,
  ) {
    takeGuestsFrom(this.keeper);
    this.item.name = 'IGT Virtual Machine';
    this.item.command = 'igt.vm.showActions';
    this.subscriptions = Disposable.from(
      this.console,
      this.item,
      projects.onDidChange(() => this.show(this.state)),
      targets.onDidChoose(() => this.show(this.state)),
      commands.registerCommand('igt.vm.showActions', async () => {
        const chosen = await window.showQuickPick(ACTIONS, { placeHolder: describe(this.state).tooltip });
        if (chosen) await commands.executeCommand(chosen.command);
      }),
      commands.registerCommand('igt.vm.showConsole', () => this.console.show(true)),
      commands.registerCommand('igt.vm.restart', () => this.restart()),
      commands.registerCommand('igt.vm.stop', () => this.keeper.stop()),
    );
  }

  /** Where a debug adapter asks for the guest. */
  get socket(): string {
    return (this.server ??= serveGuests(this.keeper)).path;
  }

  /** Rejects if no guest could be booted, so that no build is waited for in vain. */
  async check(vm: VmSettings, cwd: string): Promise<void> {
    if (this.state.phase === 'stopped') await checkGuest(vm, cwd);
  }

  dispose(): void {
    void this.keeper.stop();
    this.server?.dispose();
    this.subscriptions.dispose();
  }

  private show(state: GuestState): void {
    this.state = state;
    Object.assign(this.item, describe(state));
    const isChosen = this.projects.all.some(({ root }) => this.targets.all(root).get(this.targets.chosen(root))?.vm);
    if (isChosen || state.phase !== 'stopped') this.item.show();
    else this.item.hide();
    void commands.executeCommand('setContext', 'igt.vm', state.phase === 'stopped' ? isChosen && 'chosen' : 'up');
  }

  private async restart(): Promise<void> {
    if (refusedAsUntrusted()) return;
    const { phase } = this.state;
    if (phase === 'booting') return;
    await this.keeper.discard();
    // The run boots the next one itself.
    if (phase === 'busy') return;
    const root = (await this.projects.choose())?.root;
    if (!root) return;
    const chosen = this.targets.named(root, this.targets.chosen(root));
    const target = chosen.vm ? chosen : this.targets.named(root, 'vm');
    const observer = { status: () => undefined, warn: (text: string) => window.showWarningMessage(withoutLinks(text)) };
    const boot = async (): Promise<void> => {
      validateTarget(target);
      const lease = await this.keeper.lease(
        guestRequest(target.vm ?? {}, root),
        observer,
        new AbortController().signal,
      );
      await lease.release(true);
    };
    await window.withProgress({ location: ProgressLocation.Window }, () =>
      boot().catch((error) => void showFault({ targets: this.targets, root, target }, faultOf(error))),
    );
  }
}
