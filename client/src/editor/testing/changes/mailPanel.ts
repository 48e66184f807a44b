import { Uri, ViewColumn, window } from 'vscode';
import { messageOf } from '../../../runner/errors';
import type { CiReport } from '../../../runner/results/mail/ciMail';
import { binariesIn } from '../../../runner/results/mail/wording';
import type { Explorer } from '../explorer';
import type { AffectedStore } from './affectedStore';
import { webviewPage } from '../../webviewPage';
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
  let isOpen = true;
  panel.onDidDispose(() => (isOpen = false));
  const show = (own: MailContext['own']): void => {
    const body = mailHtml(reports, { root, names, own });
    if (isOpen) webview.html = webviewPage(webview, extension, { styleSheet: 'media/mail.css', body });
  };
  show('Finding what your changes can reach…');
  const affected = await judged;
  show(typeof affected === 'string' ? affected : { affected, names });
}
