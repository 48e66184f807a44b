import { basename } from 'node:path';
import { commands, Disposable, EventEmitter, Uri, window, workspace } from 'vscode';
import type { ExpansionArgument } from '../../../../common/src/protocol';
import type { Server } from '../project/server';

const scheme = 'igt-testplan';

/** A file's documentation, or with a line, the names that one SUBTEST expands to. */
type Subject = { path: string; line?: number };

/** Generated Markdown, shown in the editor's own preview and kept up with edits. */
export function registerPreviews(extension: Uri, server: Server): Disposable {
  const changed = new EventEmitter<Uri>();

  async function provideTextDocumentContent(uri: Uri): Promise<string> {
    const { path, line } = JSON.parse(uri.query) as Subject;
    if (line === undefined) {
      return (await server.request('igt/documentation', { path })) ?? 'This file has no testplan documentation.';
    }
    return (await server.request('igt/expansion', { path, line })) ?? 'That SUBTEST has moved. Hover over it again.';
  }

  function refresh(): void {
    for (const { uri } of workspace.textDocuments) if (uri.scheme === scheme) changed.fire(uri);
  }

  function show(subject: Subject, title: string): Thenable<unknown> {
    const uri = Uri.from({ scheme, path: `/${title}`, query: JSON.stringify(subject) });
    return commands.executeCommand('markdown.showPreviewToSide', uri);
  }

  function previewDocumentation(given?: unknown): Thenable<unknown> {
    const file = given instanceof Uri ? given : window.activeTextEditor?.document.uri;
    if (file?.scheme !== 'file' || !file.path.endsWith('.c')) {
      return window.showInformationMessage('Open the C file of a test to preview its documentation.');
    }
    return show({ path: file.fsPath }, `${basename(file.path, '.c')}.md`);
  }

  return Disposable.from(
    changed,
    workspace.registerTextDocumentContentProvider(scheme, { onDidChange: changed.event, provideTextDocumentContent }),
    server.onDidChangeTests(refresh),
    commands.registerCommand('igt.previewDocumentation', previewDocumentation),
    commands.registerCommand('igt.showExpansion', ({ path, line }: ExpansionArgument) =>
      show({ path, line }, `${basename(path, '.c')} line ${line + 1}.md`),
    ),
    commands.registerCommand('igt.explainDiagnostic', (code: string) => {
      const entry = Uri.joinPath(extension, 'docs/diagnostics.md').with({ fragment: code });
      return commands.executeCommand('markdown.showPreviewToSide', entry);
    }),
  );
}
