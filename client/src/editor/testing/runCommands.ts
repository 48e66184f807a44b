import { commands, Disposable } from 'vscode';
import type { RunArgument } from '../../../../common/src/protocol';
import type { Projects } from '../project/projects';
import { refusedAsUntrusted } from '../project/trust';
import type { Launcher } from './launcher';
import type { ResultStore } from './results';
import { pickTests } from './testPicker';

export function registerRunCommands(projects: Projects, launcher: Launcher, results: ResultStore): Disposable {
  async function launch({ tests: offered, root, pick }: RunArgument, noDebug: boolean): Promise<void> {
    if (refusedAsUntrusted()) return;
    const project = await projects.choose(root);
    if (!project) return;
    const lastResult = (test: string): string | undefined => results.describe(project.root, test);
    const tests =
      pick && offered.length > 1 ? await pickTests(offered, noDebug ? 'Run' : 'Debug', lastResult) : offered;
    void launcher.launch({ root: project.root, tests, debug: !noDebug });
  }

  return Disposable.from(
    commands.registerCommand('igt.run', (argument: RunArgument) => launch(argument, true)),
    commands.registerCommand('igt.debug', (argument: RunArgument) => launch(argument, false)),
  );
}
