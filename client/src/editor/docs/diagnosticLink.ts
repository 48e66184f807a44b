import { type Diagnostic, Uri } from 'vscode';

/** The editor would open the server's link as Markdown source, at its top. */
export function linkToPreview(diagnostic: Diagnostic): Diagnostic {
  if (typeof diagnostic.code === 'object') {
    const { value } = diagnostic.code;
    const target = Uri.from({ scheme: 'command', path: 'igt.explainDiagnostic', query: JSON.stringify([value]) });
    diagnostic.code = { value, target };
  }
  return diagnostic;
}
