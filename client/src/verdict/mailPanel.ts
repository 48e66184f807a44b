import { Uri, ViewColumn, window } from 'vscode';
import { messageOf } from '../runner/errors';
import type { CiReport } from '../runner/mail/ciMail';
import { binariesIn } from '../runner/mail/wording';
import type { Explorer } from '../testing/explorer';
import type { AffectedStore } from './affectedStore';
import { MAIL_COMMANDS, type MailContext, mailHtml } from './mailPage';

/** Shows the mail at once, and again when it is known what the user's changes can reach. */
export async function showMail(
  extension: Uri,
  explorer: Explorer,
  store: AffectedStore,
  reports: CiReport[],
): Promise<void> {
  const { root } = explorer;
  const judged = store.judge(root).catch((error) => `It is not known what your changes can reach. ${messageOf(error)}`);
  const names = await explorer.namesOf(binariesIn(reports));
  const panel = window.createWebviewPanel(
    'igt.mail',
    `CI: ${reports[0].builds.replace(/.* -> /, '') || 'results'}`,
    ViewColumn.Active,
    {
      enableCommandUris: MAIL_COMMANDS,
      enableFindWidget: true,
      localResourceRoots: [Uri.joinPath(extension, 'media')],
    },
  );
  panel.iconPath = Uri.joinPath(extension, 'media/icon.png');
  const { webview } = panel;
  const styleSheet = {
    url: webview.asWebviewUri(Uri.joinPath(extension, 'media/mail.css')).toString(),
    origin: webview.cspSource,
  };
  let isOpen = true;
  panel.onDidDispose(() => (isOpen = false));
  const show = (own: MailContext['own']): void => {
    if (isOpen) webview.html = mailHtml(reports, { root, names, own }, styleSheet);
  };
  show('Finding what your changes can reach…');
  const affected = await judged;
  show(typeof affected === 'string' ? affected : { affected, names });
}
