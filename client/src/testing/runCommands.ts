import { commands, Disposable, window } from 'vscode';
import type { RunArgument } from '../../../server/src/protocol';
import type { Projects } from '../project/projects';
import { type Launcher, refusedAsUntrusted } from './launcher';

export function registerRunCommands(projects: Projects, launcher: Launcher): Disposable {
  async function launch({ tests: offered, root, pick }: RunArgument, noDebug: boolean): Promise<void> {
    if (refusedAsUntrusted()) return;
    const project = await projects.choose(root);
    if (!project) return;
    const tests = pick && offered.length > 1 ? await pickTests(offered, noDebug ? 'Run' : 'Debug') : offered;
    void launcher.launch({ root: project.root, tests, debug: !noDebug });
  }

  return Disposable.from(
    commands.registerCommand('igt.run', (argument: RunArgument) => launch(argument, true)),
    commands.registerCommand('igt.debug', (argument: RunArgument) => launch(argument, false)),
  );
}

/** Enter takes the ticked names or, with none ticked, the highlighted one. */
function pickTests(tests: string[], verb: string): Promise<string[]> {
  const picker = window.createQuickPick();
  picker.title = `${verb} which of these ${tests.length} subtests?`;
  picker.placeholder = 'Type to search. Tick several, or all with the box on the left.';
  picker.canSelectMany = true;
  picker.items = tests.map((label) => ({ label }));
  picker.show();
  return new Promise((resolve) => {
    picker.onDidAccept(() => {
      const typed = picker.value.trim().toLowerCase();
      const matches = typed ? picker.items.filter(({ label }) => label.toLowerCase().includes(typed)) : [];
      const candidates = [picker.selectedItems, picker.activeItems, matches.length === 1 ? matches : []];
      const chosen = candidates.find((items) => items.length > 0);
      if (!chosen) return;
      resolve(chosen.map(({ label }) => label));
      picker.hide();
    });
    picker.onDidHide(() => {
      resolve([]);
      picker.dispose();
    });
  });
}
