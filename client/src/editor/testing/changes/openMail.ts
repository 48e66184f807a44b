import { basename } from 'node:path';
import { window } from 'vscode';
import type { TextDocument } from 'vscode';
import { type CiReport, readCiMail } from '../../../runner/results/mail/ciMail';
import { LARGEST_TEXT_FILE } from '../../../runner/userFile';

/** The mails of CI among the documents on show, saved or not, with the active one first. */
export async function mailsOnShow(): Promise<{ name: string; reports: CiReport[] }[]> {
  const editors = [window.activeTextEditor, ...window.visibleTextEditors];
  const documents = [...new Set(editors.flatMap((editor) => editor?.document ?? []))];
  const mails = await Promise.all(
    documents.map(async (document) => ({ name: basename(document.fileName), reports: await reportsIn(document) })),
  );
  return mails.filter(({ reports }) => reports.length > 0);
}

async function reportsIn(document: TextDocument): Promise<CiReport[]> {
  const text = document.getText();
  // An encoded mail hides its first line.
  const mayBeMail =
    text.length <= LARGEST_TEXT_FILE && /CI Bug Log|== Series Details ==|^Content-Transfer-Encoding:/im.test(text);
  return mayBeMail ? readCiMail(Buffer.from(text)).catch(() => []) : [];
}
