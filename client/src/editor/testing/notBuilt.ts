import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { Position, Range, Uri, window, workspace, WorkspaceEdit } from 'vscode';
import { binaryOf } from '../../../../common/src/names';
import type { LaunchArguments } from '../../runner';
import { withoutLinks } from '../../runner/results/wording';
import type { Server } from '../project/server';

/**
 * Offers to add a run's one test to `meson.build`, if none builds it. False if the user declines. A run of several tests
 * is not held up: the others run, and the adapter names those that cannot.
 */
export async function isInBuild(
  server: Server,
  root: string,
  launch: LaunchArguments,
  tests: string[],
): Promise<boolean> {
  const { buildDir, cwd = root, target } = launch;
  const [binary, ...others] = new Set(tests.map(binaryOf));
  // A target's own build may have been made from other sources.
  const usesOurBuild = buildDir !== undefined && (!target?.buildDir || target.copy);
  if (!binary || others.length || !usesOurBuild || existsSync(resolve(cwd, buildDir, 'tests', binary))) return true;
  return offerAddToBuild(server, root, binary);
}

/** Offers the fix of the test's `not-built` finding, if it has one. True if the next build may include the test. */
async function offerAddToBuild(server: Server, root: string, binary: string): Promise<boolean> {
  const ask = (): ReturnType<typeof server.request<'igt/addToBuild'>> =>
    server.request('igt/addToBuild', { root, binary }).catch(() => null);
  const offered = await ask();
  if (!offered) return true;
  const question = `${binary} cannot run, because no meson.build builds it.`;
  if (!(await window.showWarningMessage(withoutLinks(question), offered.title))) return false;

  // The file may have changed while the question was open.
  const addition = await ask();
  if (!addition) return true;
  const { place, text } = addition;
  const document = await workspace.openTextDocument(Uri.file(place.path));
  const position = new Position(place.line, place.character);
  await window.showTextDocument(document, { selection: new Range(position, position) });
  const edit = new WorkspaceEdit();
  edit.insert(document.uri, position, text);
  return (await workspace.applyEdit(edit)) && (await document.save());
}
