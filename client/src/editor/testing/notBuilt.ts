import { Position, Range, Uri, window, workspace, WorkspaceEdit } from 'vscode';
import type { Server } from '../project/server';

/**
 * For a test that no `meson.build` builds, says so and offers the fix of its `not-built` finding. `listed` means that
 * nothing was asked, as a `meson.build` has the test or may have it. After `added`, the next build includes the test.
 */
export async function offerAddToBuild(
  server: Server,
  root: string,
  binary: string,
): Promise<'listed' | 'declined' | 'added'> {
  const ask = (): ReturnType<typeof server.request<'igt/addToBuild'>> =>
    server.request('igt/addToBuild', { root, binary }).catch(() => null);
  const offered = await ask();
  if (!offered) return 'listed';
  const question = `${binary} cannot run, because no meson.build builds it.`;
  if (!(await window.showWarningMessage(question, offered.title))) return 'declined';

  // The file may have changed while the question was open.
  const addition = await ask();
  if (!addition) return 'added';
  const { place, text } = addition;
  const document = await workspace.openTextDocument(Uri.file(place.path));
  const position = new Position(place.line, place.character);
  await window.showTextDocument(document, { selection: new Range(position, position) });
  // The server reads meson.build from the disk, so the place does not fit unsaved text.
  if (document.isDirty) {
    void window.showWarningMessage('Save meson.build, and then run the test again.');
    return 'declined';
  }
  const edit = new WorkspaceEdit();
  edit.insert(document.uri, position, text);
  return (await workspace.applyEdit(edit)) && (await document.save()) ? 'added' : 'declined';
}
