import { commands, Uri, window, workspace } from 'vscode';
import type { Disposable, QuickPickItem } from 'vscode';

interface Page extends QuickPickItem {
  uri: Uri;
}

async function pageAt(uri: Uri): Promise<Page> {
  const text = Buffer.from(await workspace.fs.readFile(uri)).toString();
  const [, label = uri.path, opening = ''] = /^# (.+)\n+([^#`|!][^]*?\.(?=\s))?/m.exec(text) ?? [];
  const detail = opening.replace(/\]\([^)]*\)|[[*`]/g, '').replaceAll('\n', ' ');
  return { uri, label, detail };
}

/** The pages of docs/ ship with the extension, so the manual needs no network. */
export function registerManual(extension: Uri): Disposable {
  return commands.registerCommand('igt.openManual', async () => {
    const folder = Uri.joinPath(extension, 'docs');
    const names = (await workspace.fs.readDirectory(folder)).flatMap(([name]) => (name.endsWith('.md') ? name : []));
    const pages = await Promise.all(names.map((name) => pageAt(Uri.joinPath(folder, name))));
    pages.sort((a, b) => a.label.localeCompare(b.label));
    const page = await window.showQuickPick(pages, { placeHolder: 'A page of the manual', matchOnDetail: true });
    if (page) await commands.executeCommand('markdown.showPreview', page.uri);
  });
}
