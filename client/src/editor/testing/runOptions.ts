// Asks for the options of one run, so that nobody has to edit JSON for `--debug` or a repeat.
import { Uri, window, workspace } from 'vscode';
import type { Server } from '../project/server';
import { shortPath } from '../project/files';
import type { LaunchArguments } from '../../runner';
import { attributesOf, faultIn, NO_OPTIONS, type RunOptionTexts } from './runOptionTexts';

const QUESTIONS: Record<
  Exclude<keyof RunOptionTexts, 'untilFailure' | 'blocklists'>,
  [label: string, prompt: string]
> = {
  repeat: ['Repeat', 'How many times to run the tests.'],
  args: ['Arguments', 'More arguments for the test binaries, such as --debug.'],
  device: ['Device', 'The device to test, such as pci:vendor=intel or drm:/dev/dri/card1.'],
  env: ['Variables', 'Environment variables, as NAME=VALUE with blanks between them.'],
};

export class RunOptionsPicker {
  /** Offered again for the next run with options, until the window closes. A plain run never has them. */
  private texts = NO_OPTIONS;

  constructor(private readonly server: Server) {}

  /** Undefined if the user cancels. */
  async ask(root: string, tests: string[]): Promise<LaunchArguments | undefined> {
    for (;;) {
      const { texts } = this;
      const keys = Object.keys(QUESTIONS) as (keyof typeof QUESTIONS)[];
      const [repeat, ...others] = keys.map((key) => ({
        label: QUESTIONS[key][0],
        description: texts[key],
        edit: () => this.type(key),
      }));
      const items: { label: string; description?: string; edit?: () => Promise<Partial<RunOptionTexts>> }[] = [
        { label: `$(play) Run ${tests.length === 1 ? tests[0] : `${tests.length} tests`}` },
        repeat,
        {
          label: 'Until a test fails',
          description: texts.untilFailure ? 'yes' : 'no',
          edit: async () => ({ untilFailure: !texts.untilFailure }),
        },
        ...others,
        { label: 'Blocklists', description: texts.blocklists.join(', '), edit: () => this.pickBlocklists(root) },
        { label: '$(clear-all) Clear these options', edit: async () => NO_OPTIONS },
      ];
      const chosen = await window.showQuickPick(items, { placeHolder: 'Change an option, or run' });
      if (!chosen) return undefined;
      if (!chosen.edit) return attributesOf(texts, workspace.getConfiguration('igt', Uri.file(root)).get('launch', {}));
      this.texts = { ...texts, ...(await chosen.edit()) };
    }
  }

  private async type(key: keyof typeof QUESTIONS): Promise<Partial<RunOptionTexts>> {
    const [title, prompt] = QUESTIONS[key];
    const validateInput = (text: string): string | undefined => faultIn({ ...NO_OPTIONS, [key]: text });
    const text = await window.showInputBox({ title, prompt, value: this.texts[key], validateInput });
    return text === undefined ? {} : { [key]: text.trim() };
  }

  private async pickBlocklists(root: string): Promise<Partial<RunOptionTexts>> {
    const items = ((await this.server.request('igt/lists', { root })) ?? [])
      .filter(({ kind }) => kind === 'blocklist')
      .map(({ path }) => shortPath(root, path))
      .map((label) => ({ label, picked: this.texts.blocklists.includes(label) }));
    const chosen = await window.showQuickPick(items, {
      placeHolder: 'Leave out what these lists block',
      canPickMany: true,
    });
    return chosen ? { blocklists: chosen.map(({ label }) => label) } : {};
  }
}
