import type { CompletionItemKind } from 'vscode-languageserver/node';

export interface Suggestion {
  label: string;
  kind: CompletionItemKind;
  /** The label by default. */
  text?: string;
  /** The text has tab stops. */
  snippet?: boolean;
  detail?: string;
  /** Markdown. */
  documentation?: string;
  /** Suggestions open again after it. */
  more?: boolean;
}

export interface Suggestions {
  /** Where the text to replace starts. It ends at the cursor. */
  from: number;
  /** The best first. */
  items: Suggestion[];
  /** Typing on may bring others. */
  partial?: boolean;
}
