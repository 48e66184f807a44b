import { CompletionItem, CompletionItemKind, languages, Position, Range, SnippetString, TextEdit } from 'vscode';
import type { Disposable, TextDocument } from 'vscode';
import type { Server } from '../../project/server';
import type { Projects } from '../../project/projects';
import { type Habits, placeAfter, PLAIN_HABITS, snippetsFor, type Place, type Snippet } from './definitions';
import { habitsAround } from './habits';
import { readDialect } from './tree';

/** Served here rather than by the manifest, so that they suit the open tree and stay out of other C projects. */
export function registerSnippets(server: Server, projects: Projects): Disposable {
  async function provideCompletionItems(document: TextDocument, position: Position): Promise<CompletionItem[]> {
    const project = projects.containing(document.uri.fsPath);
    const place = project && placeAfter(document.getText(new Range(new Position(0, 0), position)));
    if (!project || !place) return [];
    const text = document.getText();
    const lacksTest = place === 'top' && !/^\s*\* TEST:/m.test(text);
    const places: Place[] = lacksTest && !/\bigt_(simple_)?main/.test(text) ? [place, 'file'] : [place];
    const habits = await habitsFor(server, project.root, document, lacksTest);
    return snippetsFor(await readDialect(project.root), habits)
      .filter((snippet) => places.includes(snippet.place) && (lacksTest || !snippet.body.includes('* TEST:')))
      .map((snippet) => completion(snippet, document, position));
  }
  return languages.registerCompletionItemProvider({ scheme: 'file', language: 'c' }, { provideCompletionItems });
}

/** Only a file that is still to get its TEST is worth reading its neighbours for. */
async function habitsFor(server: Server, root: string, document: TextDocument, lacksTest: boolean): Promise<Habits> {
  const path = document.uri.fsPath;
  const configs = (await server.request('igt/file', { path }))?.configs ?? [];
  if (lacksTest) return habitsAround(path, configs, (await server.request('igt/binaries', { root })) ?? []);
  return { ...PLAIN_HABITS, describes: !configs.length || document.getText().includes('igt_describe') };
}

function completion(snippet: Snippet, document: TextDocument, position: Position): CompletionItem {
  const item = new CompletionItem({ label: snippet.prefix, description: 'IGT' }, CompletionItemKind.Snippet);
  item.detail = snippet.description;
  item.insertText = new SnippetString(snippet.body);
  item.additionalTextEdits = missingIncludes(snippet, document, position);
  if (snippet.place === 'file') {
    // The plain test comes first, not the one that is first in the alphabet.
    if (snippet.prefix === 'igt_new_test') item.sortText = 'igt_new';
    // An empty file has no indentation to go by, and IGT's is tabs.
    item.keepWhitespace = true;
    item.command = { command: 'editor.action.detectIndentation', title: 'Indent with tabs' };
  }
  return item;
}

function missingIncludes({ includes }: Snippet, document: TextDocument, position: Position): TextEdit[] {
  const lines = document.getText(new Range(0, 0, position.line, 0)).split('\n');
  const missing = includes.filter((header) => !lines.some((line) => line.startsWith(`#include ${header}`)));
  if (missing.length === 0) return [];
  const igt = lines.findIndex((line) => line.startsWith('#include "igt.h"'));
  const anchor = igt >= 0 ? igt : lines.findIndex((line) => line.startsWith('#include'));
  return [TextEdit.insert(new Position(anchor + 1, 0), missing.map((header) => `#include ${header}\n`).join(''))];
}
