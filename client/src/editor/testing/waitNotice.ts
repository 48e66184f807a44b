import { ProgressLocation, window } from 'vscode';
import type { Progress } from 'vscode';
import { withoutLinks } from '../../runner/results/wording';

/** A notification that says what a run is waiting for. It has a Stop link, since a plain run has no debug toolbar. */
export class WaitNotice {
  private shown?: { progress: Progress<{ message: string }>; close: () => void };

  constructor(private readonly sessionId: string) {}

  /** Undefined closes it. */
  show(text: string | undefined): void {
    if (text === undefined) {
      this.shown?.close();
      this.shown = undefined;
      return;
    }
    const link = `command:igt.stop?${encodeURIComponent(JSON.stringify([this.sessionId]))}`;
    const message = `${withoutLinks(text)} [Stop](${link})`;
    if (this.shown) return this.shown.progress.report({ message });
    void window.withProgress({ location: ProgressLocation.Notification }, (progress) => {
      progress.report({ message });
      return new Promise<void>((close) => (this.shown = { progress, close }));
    });
  }
}
