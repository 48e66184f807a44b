import type { WorkspaceEdit } from 'vscode-languageserver/node';
import { groupBy } from '../../engine/text/collections';
import type { Edit } from '../../engine/text/edit';
import { type Folder, rangeOf } from '../folder';

/** The edits are to `file` unless they name another. */
export function workspaceEdit(folder: Folder, file: string, edits: Edit[]): WorkspaceEdit {
  const changes = [...groupBy(edits, (edit) => edit.path ?? file)].map(([target, own]) => {
    const source = folder.engine.source(target)!;
    const inOrder = own.toSorted((a, b) => a.start - b.start || a.end - b.end);
    return [
      folder.uriOf(target),
      inOrder.map((edit) => ({ range: rangeOf(source, edit), newText: edit.text })),
    ] as const;
  });
  return { changes: Object.fromEntries(changes) };
}
