// A small tree in memory, for testing the engine through a project.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { rate } from '../../server/src/engine/checks/severity';
import { loadCParser } from '../../server/src/engine/code/parser';
import { applyEdits } from '../../server/src/engine/text/edit';
import { findingsIn } from '../../server/src/engine/workspace/findings';
import { Project } from '../../server/src/engine/workspace/project';
import { CONFIG } from './samples';

const parser = await loadCParser({
  runtime: readFileSync('node_modules/web-tree-sitter/web-tree-sitter.wasm'),
  grammar: readFileSync('node_modules/tree-sitter-c/tree-sitter-c.wasm'),
});

export const at = (name) => `/tree/${name}`;

/** `files` stays live: change it, then call `project.refresh`. */
export function openTree(files, withConfig = true) {
  if (withConfig) files['test_config.json'] ??= CONFIG;
  const nameOf = (file) => path.relative('/tree', file);
  const under = (folder) =>
    Object.keys(files)
      .map((name) => path.relative(folder, at(name)))
      .filter((name) => name && !name.startsWith('..'));
  return new Project(
    '/tree',
    {
      read: (file) =>
        nameOf(file) in files
          ? Buffer.from(files[nameOf(file)])
          : { failure: 'missing', detail: 'there is no such file' },
      entries: (folder) =>
        [...new Map(under(folder).map((name) => [name.split('/')[0], name.includes('/')]))].map(([name, isFolder]) => ({
          name,
          kind: isFolder ? 'folder' : 'file',
          link: false,
        })),
      kind: (file) => (nameOf(file) in files ? 'file' : under(file).length ? 'folder' : undefined),
      realPath: (file) => path.resolve(file),
      modified: (file) => (nameOf(file) in files ? 1 : undefined),
    },
    { parser },
  );
}

export const findings = (project, name) => rate(findingsIn(project, at(name), { spelling: true }), {}, 'hint');

export const textOf = (project, name) => project.files.source(at(name)).text;

/** Each finding as its code and the text that it underlines, less those on a `TODO` that a fix has left to fill. */
export const marks = (project, name) =>
  findings(project, name)
    .map(({ code, span }) => `${code} ${textOf(project, name).slice(span.start, span.end)}`)
    .filter((mark) => !/^unfinished-text .*TODO$/.test(mark));

export const allMarks = (project) =>
  project.checkedPaths.flatMap((file) => marks(project, path.relative('/tree', file)));

export function applyTo(project, name, edits) {
  for (const file of new Set(edits.map((edit) => edit.path ?? at(name)))) {
    const own = edits.filter((edit) => (edit.path ?? at(name)) === file);
    project.setText(file, applyEdits(project.files.source(file).text, own));
  }
}

/** Applies the fix whose title starts with `title`, and gives the new text. */
export function fix(project, name, title) {
  const fixes = findings(project, name).flatMap((finding) => finding.fixes?.() ?? []);
  const chosen = fixes.find((each) => each.title.startsWith(title));
  if (!chosen) throw new Error(`No fix "${title}" among ${JSON.stringify(fixes.map((each) => each.title))}`);
  applyTo(project, name, chosen.edits);
  return textOf(project, name);
}
