import { basename } from 'node:path';
import { commands, Range, Uri, window } from 'vscode';
import type { TestResult } from '../runner';
import { openAttachment } from './attachments';
import { countWords, isFailure, reasonOf, withoutLinks } from './summary';

/** Tells how a run went that was started away from the Test Explorer. */
export class Outcome {
  private readonly words = new Map<string, string>();
  private first?: TestResult;
  private readonly attachments = new Set<string>();
  private place: TestResult['location'];

  add(outcome: TestResult): void {
    this.words.set(outcome.test, outcome.result);
    this.first ??= outcome;
    for (const path of outcome.attachments ?? []) this.attachments.add(path);
    if (isFailure(outcome.result)) this.place ??= outcome.location;
  }

  async show(): Promise<void> {
    const { first, place } = this;
    if (!first) return;
    const words = [...this.words.values()];
    const reason = reasonOf(first);
    const summary = withoutLinks(
      words.length === 1
        ? `${first.test}: ${words[0]}${reason && `. ${reason}`}`
        : `${words.length} results: ${countWords(words)}`,
    );
    const attached = this.attachments.size ? ['Open Attachment'] : [];
    const jump = place ? [`Go to ${basename(place.path)}:${place.line}`] : [];
    // One without buttons goes away by itself.
    const chosen = await (words.some((word) => isFailure(word) || word === 'notrun')
      ? window.showErrorMessage(summary, ...jump, ...attached, 'Show Output')
      : window.showInformationMessage(summary, ...attached));
    if (chosen === 'Show Output') await commands.executeCommand('testing.showMostRecentOutput');
    else if (chosen === 'Open Attachment') await openAttachment([...this.attachments]);
    else if (chosen && place) {
      await window.showTextDocument(Uri.file(place.path), {
        selection: new Range(place.line - 1, 0, place.line - 1, 0),
      });
    }
  }
}
