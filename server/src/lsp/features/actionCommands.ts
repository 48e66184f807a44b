// For an editor that takes no code action literals, each action is a command that asks it to apply the edit.
import {
  type CodeAction,
  type Command,
  ErrorCodes,
  type ExecuteCommandParams,
  ResponseError,
  WorkspaceEdit,
} from 'vscode-languageserver/node';
import type { LspClient } from '../client';

export const APPLY_EDIT = 'igt.applyEdit';

export function asCommand({ title, edit }: CodeAction): Command {
  return { title, command: APPLY_EDIT, arguments: [edit] };
}

export async function executeCommand(
  client: LspClient,
  { command, arguments: [edit] = [] }: ExecuteCommandParams,
): Promise<null> {
  if (command !== APPLY_EDIT || !WorkspaceEdit.is(edit))
    throw new ResponseError(
      ErrorCodes.InvalidParams,
      `The server carries out only ${APPLY_EDIT}, with an edit. It was sent ${command}.`,
    );
  await client.connection.workspace.applyEdit(edit);
  return null;
}
