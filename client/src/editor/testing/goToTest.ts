// Leads from a name in a CI report to its source.
import { commands, env, Range, UIKind, Uri, window } from 'vscode';
import type { Disposable } from 'vscode';
import { nameIn, splitName, withoutDynamic } from '../../../../common/src/names';
import type { SourcePlace } from '../../../../common/src/protocol';
import type { Server } from '../project/server';
import type { Projects } from '../project/projects';
import { withoutLinks } from '../../runner/results/wording';

export async function showPlace({ path, line, character }: SourcePlace): Promise<void> {
  await window.showTextDocument(Uri.file(path), { selection: new Range(line, character, line, character) });
}

export function registerGoToTest(server: Server, projects: Projects): Disposable {
  async function goTo(root: string, name: string): Promise<void> {
    const same = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();
    const { binary, subtest } = splitName(name);
    const binaries = (await server.request('igt/binaries', { root })) ?? [];
    // A binary in a subfolder prints its name without the folder.
    const info =
      binaries.find((each) => same(each.binary, binary)) ??
      binaries.find((each) => same(each.binary.replace(/.*\//, ''), binary));
    if (!info?.place) return void window.showErrorMessage(withoutLinks(`This tree has no source of a test ${binary}.`));
    const subtests = subtest ? ((await server.request('igt/subtests', { root, binary: info.binary })) ?? []) : [];
    const found = subtests.find((each) => same(splitName(each.name).subtest ?? '', subtest ?? ''));
    await showPlace(found?.place ?? info.place);
    if (!subtest || found) return;
    const lack = info.complete ? 'is not in this tree' : 'is not among the subtests that are known from the source';
    void window.showWarningMessage(withoutLinks(`${withoutDynamic(name)} ${lack}.`));
  }

  return commands.registerCommand('igt.goToTest', async (given?: unknown, root?: string) => {
    const project = await projects.choose(root);
    const text = project && (typeof given === 'string' ? given : await askForName());
    const name = text && nameIn(text);
    if (name) await goTo(project.root, name);
  });
}

async function askForName(): Promise<string | undefined> {
  // A browser would first ask for leave to read the clipboard, and hold the command up until it has an answer.
  const copied = env.uiKind === UIKind.Desktop ? await env.clipboard.readText() : '';
  return window.showInputBox({
    title: 'Go to Test',
    prompt: 'A name, or a line or link of a CI report that holds one.',
    placeHolder: 'igt@kms_flip@flip-vs-expired-vblank@a-edp1',
    value: /igt(@|%40)/i.test(copied) ? nameIn(copied) : undefined,
    validateInput: (text) => (nameIn(text) ? undefined : 'Write igt@binary or igt@binary@subtest.'),
  });
}
