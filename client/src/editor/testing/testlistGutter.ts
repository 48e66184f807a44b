// Gives each line of a testlist on show a Run and Debug button in the gutter, and its last result after its end.
import { basename } from 'node:path';
import { Disposable, Range, ThemeColor, window, workspace } from 'vscode';
import type { DecorationOptions, TextEditor } from 'vscode';
import { isBare, lastPart } from '../../../../common/src/names';
import type { TestlistLine } from '../../../../common/src/protocol';
import { hasFailed } from '../../runner/result';
import type { Server } from '../project/server';
import type { Explorer } from './explorer';
import type { Explorers } from './explorers';
import { lensTitle } from './latest';
import type { Row } from './rows';
import type { ResultStore } from './results';

const REFRESH_DELAY = 300;

export function registerTestlistGutter(server: Server, results: ResultStore, explorers: Explorers): Disposable {
  const decoration = window.createTextEditorDecorationType({ after: { margin: '0 0 0 2em' } });
  let timer: NodeJS.Timeout | undefined;
  let filled = new Set<Explorer>();

  async function refresh(): Promise<void> {
    const lists = new Map<Explorer, Map<string, Row>>([...filled].map((explorer) => [explorer, new Map()]));
    for (const editor of window.visibleTextEditors.filter(({ document }) => document.languageId === 'igt-testlist')) {
      const path = editor.document.uri.fsPath;
      const explorer = editor.document.uri.scheme === 'file' ? explorers.containing(path) : undefined;
      if (!explorer) continue;
      const lines = (await server.request('igt/testlist', { path })) ?? [];
      lists.set(explorer, (lists.get(explorer) ?? new Map()).set(path, listRow(path, lines)));
      editor.setDecorations(
        decoration,
        lines.flatMap((line) => lastResult(editor, explorer.root, line)),
      );
    }
    for (const [{ tree }, rows] of lists) tree.showBeside([...rows.values()]);
    filled = new Set([...lists].filter(([, rows]) => rows.size).map(([explorer]) => explorer));
  }

  function lastResult({ document }: TextEditor, root: string, { line, tests }: TestlistLine): DecorationOptions[] {
    const latest = tests.flatMap((test) => results.latest(root, test) ?? []);
    if (!latest.length || line >= document.lineCount) return [];
    const { end } = document.lineAt(line).range;
    const contentText = lensTitle(latest, tests.length === 1).replace(/^\S+\s/, '');
    const color = latest.some(({ result }) => hasFailed(result)) ? 'testing.iconFailed' : 'editorCodeLens.foreground';
    return [{ range: new Range(end, end), renderOptions: { after: { contentText, color: new ThemeColor(color) } } }];
  }

  function refreshSoon(): void {
    // A server that has stopped leaves the buttons as they are.
    timer ??= setTimeout(() => {
      timer = undefined;
      refresh().catch(() => undefined);
    }, REFRESH_DELAY);
  }

  return Disposable.from(
    decoration,
    window.onDidChangeVisibleTextEditors(refreshSoon),
    workspace.onDidChangeTextDocument(({ document }) => document.languageId === 'igt-testlist' && refreshSoon()),
    server.onDidChangeTests(refreshSoon),
    server.onDidChangeState(refreshSoon),
    results.onDidChange(refreshSoon),
    new Disposable(() => clearTimeout(timer)),
  );
}

/** The list's own row has no place, or its first line would have two buttons. */
function listRow(path: string, lines: TestlistLine[]): Row {
  const id = `list:${path}`;
  const children = lines.map(({ line, text, tests }): Row => {
    const row = { id: `${id}:${line}`, label: text, place: { path, line, character: 0 } };
    if (tests.length === 1 || isBare(text)) return { ...row, test: isBare(text) ? text : tests[0] };
    return { ...row, children: tests.map((test) => ({ id: `${row.id}:${test}`, label: lastPart(test), test })) };
  });
  return { id, label: basename(path), description: 'The open testlist', children };
}
