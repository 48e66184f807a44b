import { commands, Disposable, IndentAction, languages, Range, Uri, window, workspace } from 'vscode';
import type { OnEnterRule, TextDocumentChangeEvent } from 'vscode';
import type { SelectionArgument } from '../../../../common/src/protocol';
import type { Projects } from '../project/projects';
import { placeAfter } from './snippets/definitions';

const opening = /^\s*\/\*\*?(?!\/)(?!.*\*\/)/;
const middle = /^\t* \*(?:[ \t](?!.*\*\/).*)?$/;

const onEnterRules: OnEnterRule[] = [
  {
    beforeText: opening,
    afterText: /^\s*\*\/$/,
    action: { indentAction: IndentAction.IndentOutdent, appendText: ' * ' },
  },
  { beforeText: opening, action: { indentAction: IndentAction.None, appendText: ' * ' } },
  { beforeText: middle, action: { indentAction: IndentAction.None, appendText: '* ' } },
  { beforeText: /^\t* \*(?:.*\*)?\/\s*$/, action: { indentAction: IndentAction.None, removeText: 1 } },

  // Our rules replace the editor's own for C, so those are kept here: a body without braces ends after one line,
  // and a line comment that is split stays a comment.
  {
    previousLineText: /^\s*(?:(?:(?:else ?)?if|for|while)\s*\(.*\)|else)\s*$/,
    beforeText: /^\s+(?:[^{i\s]|i(?!f\b))/,
    action: { indentAction: IndentAction.Outdent },
  },
  { beforeText: /^\s*\/\//, afterText: /\S/, action: { indentAction: IndentAction.None, appendText: '// ' } },
];

/** Enter continues a block comment, in windows that have an IGT project only. */
export function registerCommentEditing(projects: Projects): Disposable {
  let rules: Disposable | undefined;
  return Disposable.from(
    projects.onDidChange(() => {
      rules?.dispose();
      rules = projects.all.length > 0 ? languages.setLanguageConfiguration('c', { onEnterRules }) : undefined;
    }),
    workspace.onDidChangeTextDocument((event) => {
      if (projects.containing(event.document.uri.fsPath) && startsTestplanLine(event)) {
        void commands.executeCommand('editor.action.triggerSuggest', { auto: true });
      }
    }),
    commands.registerCommand('igt.selectText', selectText),
    new Disposable(() => rules?.dispose()),
  );
}

/** The editor suggests nothing while one types in a comment. The first letter of a tag or field is our exception. */
function startsTestplanLine({ document, contentChanges, reason }: TextDocumentChangeEvent): boolean {
  if (document !== window.activeTextEditor?.document || document.languageId !== 'c' || reason) return false;
  if (contentChanges.length !== 1 || !/^[A-Za-z]$/.test(contentChanges[0].text)) return false;
  const cursor = contentChanges[0].range.start.translate(0, 1);
  if (!/^\s*\* \w$/.test(document.lineAt(cursor).text.slice(0, cursor.character))) return false;
  return placeAfter(document.getText(new Range(0, 0, cursor.line, cursor.character))) === 'comment';
}

async function selectText({ path, start, end }: SelectionArgument): Promise<void> {
  const selection = new Range(start.line, start.character, end.line, end.character);
  await window.showTextDocument(Uri.file(path), { selection });
}
