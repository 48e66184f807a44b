import { randomUUID } from 'node:crypto';
import { Uri, type Webview } from 'vscode';

interface PageParts {
  /** Files of the extension, by their paths in it. */
  styleSheet: string;
  script?: string;
  /** HTML, with every user's text in it escaped. */
  body?: string;
}

/** A whole page that may load nothing but its own style sheet and script. */
export function webviewPage(webview: Webview, extension: Uri, { styleSheet, script, body = '' }: PageParts): string {
  const address = (path: string): string => webview.asWebviewUri(Uri.joinPath(extension, path)).toString();
  const nonce = randomUUID();
  const scriptPolicy = script ? `; script-src 'nonce-${nonce}'; require-trusted-types-for 'script'` : '';
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${webview.cspSource}${scriptPolicy}">
    <link rel="stylesheet" href="${address(styleSheet)}">
  </head>
  <body>${body}${script ? `<script nonce="${nonce}" src="${address(script)}"></script>` : ''}</body>
</html>`;
}
