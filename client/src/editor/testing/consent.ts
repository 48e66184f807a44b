import { commands, window } from 'vscode';
import type { Disposable, Memento } from 'vscode';

const KEY = 'acceptedRisks';

/** The disruptive tests that the user always lets run as root on this machine. A test with a new risk is asked about again. */
export class Consent implements Disposable {
  private readonly command: Disposable;

  constructor(private readonly memory: Memento) {
    this.command = commands.registerCommand('igt.forgetAnswers', async () => {
      await memory.update(KEY, undefined);
      void window.showInformationMessage('You will be asked again before a disruptive test runs as root here.');
    });
  }

  /** A risk is one line of the question, such as "igt@a@b may suspend". */
  stillToAsk(root: string, risks: string[]): string[] {
    const accepted = new Set(this.accepted[root]);
    return risks.filter((risk) => !accepted.has(risk));
  }

  async remember(root: string, risks: string[]): Promise<void> {
    await this.memory.update(KEY, { ...this.accepted, [root]: [...(this.accepted[root] ?? []), ...risks] });
  }

  dispose(): void {
    this.command.dispose();
  }

  private get accepted(): Record<string, string[]> {
    return this.memory.get(KEY, {});
  }
}
