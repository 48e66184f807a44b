import { type CompletionItem, type CompletionList, InsertTextFormat, InsertTextMode } from 'vscode-languageserver/node';
import { listKind } from '../../engine/lists/format';
import { rangeOf } from '../folder';
import type { PositionRequest } from '../request';
import { completeInComment } from './completeInComment';
import { completeInList } from './completeInList';
import { markupFor } from './markdown';

export const TRIGGER_CHARACTERS = [' ', ':', ',', '%', '[', '@', '/'];

export function completion(request: PositionRequest): CompletionList | null {
  const { client, source, test, offset } = request;
  const found = test ? completeInComment(request, test) : listKind(source.path) && completeInList(request);
  if (!found || !found.items.length) return null;
  const range = rangeOf(source, { start: found.from, end: offset });
  const formats = client.capabilities.textDocument?.completion?.completionItem?.documentationFormat;
  const items = found.items.map(
    ({ label, kind, text = label, snippet, detail, documentation, more }, at): CompletionItem => {
      const asSnippet = snippet && client.takesSnippets;
      return {
        label,
        kind,
        detail,
        documentation: documentation ? markupFor(formats, documentation) : undefined,
        sortText: String(at).padStart(5, '0'),
        preselect: at === 0 || undefined,
        textEdit: { range, newText: snippet && !asSnippet ? text.replace(/\$\{\d+:([^}]*)\}|\$\d+/g, '$1') : text },
        insertTextFormat: asSnippet ? InsertTextFormat.Snippet : InsertTextFormat.PlainText,
        // The lines carry their own margins.
        insertTextMode: InsertTextMode.asIs,
        command:
          more && client.options.igtCommands
            ? { title: 'Suggest', command: 'editor.action.triggerSuggest' }
            : undefined,
      };
    },
  );
  return { isIncomplete: found.partial ?? false, items };
}
