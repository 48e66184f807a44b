import { basename } from 'node:path';
import { Disposable, languages, workspace } from 'vscode';
import type { TextDocument } from 'vscode';
import type { Projects } from '../project/projects';

const blocklistName = /bl[oa]cklist.*\.txt$/;

/** Other projects have files named blocklist.txt too, so the manifest claims only those in IGT's CI folder. */
export function registerListDetection(projects: Projects): Disposable {
  // A change of language opens the document anew, and the user's own choice has to stand.
  const seen = new WeakSet<TextDocument>();
  const detect = (document: TextDocument): void => {
    const { scheme, fsPath } = document.uri;
    if (scheme !== 'file' || seen.has(document) || !projects.containing(fsPath)) return;
    seen.add(document);
    if (document.languageId === 'plaintext' && blocklistName.test(basename(fsPath))) {
      void languages.setTextDocumentLanguage(document, 'igt-blocklist');
    }
  };
  return Disposable.from(
    workspace.onDidOpenTextDocument(detect),
    projects.onDidChange(() => workspace.textDocuments.forEach(detect)),
  );
}
