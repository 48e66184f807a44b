// What the Test Explorer shows for a result.
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import * as vscode from 'vscode';
import { Location, MarkdownString, Position, TestMessage, Uri } from 'vscode';
import type { TestItem } from 'vscode';
import type { SourceLocation, TestResult } from '../../runner';
import { explain } from '../../runner/results/wording';

type FrameClass = new (label: string, uri?: Uri, position?: Position) => object;

/** Since VS Code 1.93. */
const StackFrame = (vscode as { TestMessageStackFrame?: FrameClass }).TestMessageStackFrame;

export function locate(location: SourceLocation | undefined): Location | undefined {
  if (!location || !existsSync(location.path)) return undefined;
  return new Location(Uri.file(location.path), new Position(Math.max(0, location.line - 1), 0));
}

/** At a place, or else at the test's own line. */
export function messageOn(item: TestItem, text: string, location: SourceLocation | undefined): TestMessage {
  const { uri, range } = item.uri ? item : (item.parent ?? item);
  return Object.assign(new TestMessage(text), {
    location: locate(location) ?? (uri && range && new Location(uri, range)),
  });
}

function attachmentLinks(paths: string[]): TestMessage {
  const text = new MarkdownString('Attachments\n');
  for (const path of paths) {
    const link = Uri.file(path).toString();
    text.appendMarkdown('\n- [').appendText(basename(path)).appendMarkdown(`](<${link}>)`);
  }
  return new TestMessage(text);
}

/** The explanation first. The editor shows only the two values of a comparison, so those are a message of their own. */
export function messagesOf(item: TestItem, result: TestResult, root: string): TestMessage[] {
  const { expected, actual, stack = [], attachments, location } = result;
  const main = messageOn(item, explain(result, root), location);
  const frames = stack.flatMap(({ function: name, location }) => {
    const place = locate(location);
    return StackFrame && place ? new StackFrame(name, place.uri, place.range.start) : [];
  });
  if (frames.length) Object.assign(main, { stackTrace: frames });
  const values =
    expected === undefined || actual === undefined
      ? []
      : [TestMessage.diff(`Expected ${expected}, actual ${actual}`, expected, actual)];
  return [main, ...values, ...(attachments ? [attachmentLinks(attachments)] : [])];
}
