// The first build of a tree, in a terminal.
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { ProcessExecution, Task, tasks, TaskScope, Uri, window, workspace } from 'vscode';
import { isMesonBuild } from '../../../../common/src/buildDir';
import { BuildClaim } from '../../runner/build/buildClaim';
import { shortPath } from './files';
import type { Projects } from './projects';
import { refusedAsUntrusted } from './trust';

export const hasMeson = (root: string): boolean => existsSync(join(root, 'meson.build'));

export async function buildWithMeson(projects: Projects, givenRoot?: string): Promise<void> {
  const project = await projects.choose(givenRoot);
  if (!project || refusedAsUntrusted()) return;
  const { root, buildDir = join(root, 'build') } = project;
  if (!hasMeson(root)) return void window.showErrorMessage(`${basename(root)} has no meson.build.`);
  const script = `${isMesonBuild(buildDir) ? '' : 'meson setup "$1" && '}ninja -C "$1"`;
  const execution = new ProcessExecution('sh', ['-c', script, 'sh', buildDir], { cwd: root });
  const scope = workspace.getWorkspaceFolder(Uri.file(root)) ?? TaskScope.Workspace;
  const task = new Task({ type: 'process' }, scope, 'Build with Meson', 'IGT', execution, []);
  const ended = new Promise<number | undefined>((resolve) => {
    const listener = tasks.onDidEndTaskProcess(({ execution: { task: each }, exitCode }) => {
      if (each.source !== task.source || each.name !== task.name) return;
      listener.dispose();
      resolve(exitCode);
    });
  });
  const claim = new BuildClaim(buildDir);
  let status: number | undefined;
  try {
    await claim.take('build', (text) => void (text && window.showInformationMessage(text)));
    await tasks.executeTask(task);
    status = await ended;
  } finally {
    claim.release();
  }
  await projects.refresh();
  if (status === 0) void window.showInformationMessage(`IGT is built in ${shortPath(root, buildDir)}. Tests can run.`);
  else if (status === 127) void window.showErrorMessage('meson or ninja is not installed. Install both first.');
  else if (status) void window.showErrorMessage('The build failed. The terminal says why, such as a missing library.');
}
