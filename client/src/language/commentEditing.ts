import { commands, Disposable, IndentAction, languages, Range, Uri, window } from 'vscode';
import type { OnEnterRule } from 'vscode';
import type { SelectionArgument } from '../../../server/src/protocol';
import type { Projects } from '../project/projects';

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
    commands.registerCommand('igt.selectText', selectText),
    new Disposable(() => rules?.dispose()),
  );
}

async function selectText({ path, start, end }: SelectionArgument): Promise<void> {
  const selection = new Range(start.line, start.character, end.line, end.character);
  await window.showTextDocument(Uri.file(path), { selection });
}
