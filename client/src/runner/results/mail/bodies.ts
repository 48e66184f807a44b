// From a saved mail, an mbox or pasted text to the text that a person would read.
import PostalMime, { type Attachment } from 'postal-mime';
import { decode } from '../../../../../common/src/encoding';
import { RunError } from '../../errors';

const MOST_MAILS = 1000;
const DEEPEST_FORWARD = 3;
const HEADERS = /^(?:From [^\n]*\n)?(?:[!-9;-~]+:[^\n]*\n(?:[ \t][^\n]*\n)*)+\n/;
const MAIL_HEADER = /^(?:content-type|content-transfer-encoding|message-id|mime-version):/im;
/** The start of each mail of an mbox. */
const MBOX_LINE = /^From \S+ .{0,80}\n(?=[!-9;-~]+:)/m;
const ENTITIES: Record<string, string> = { gt: '>', lt: '<', amp: '&', quot: '"', nbsp: ' ', '#64': '@' };

/** As mail programs quote the HTML part: a link becomes `text <address>`. */
function htmlAsText(html: string): string {
  let address: string | undefined;
  return html
    .replace(/<(\/?)(\w+)([^<>]*)>/g, (_, closes: string, tag: string, attributes: string) => {
      if (tag !== 'a') return tag === 'li' && !closes ? '\n* ' : /^(p|h\d|ul|li|tr|br|div|pre)$/.test(tag) ? '\n' : '';
      if (closes) return address ? ` <${address}>` : '';
      address = /href="([^"]*)"/.exec(attributes)?.[1];
      return '';
    })
    .replace(/&(#?\w{2,4});/g, (whole, name: string) => (Object.hasOwn(ENTITIES, name) ? ENTITIES[name] : whole));
}

/** What a mail program attaches when it forwards a mail, or a user who saved one. */
const isMail = ({ mimeType, filename }: Attachment): boolean =>
  /^(message\/rfc822|application\/mbox)$/.test(mimeType) || /\.(eml|mbox)$/i.test(filename ?? '');

async function bodiesOf(message: string, depth: number): Promise<string[]> {
  const headers = HEADERS.exec(message.slice(0, 200_000))?.[0];
  if (!headers || !MAIL_HEADER.test(headers))
    return [/^\s*<(!doctype|html)/i.test(message) ? htmlAsText(message) : message];
  // A mail that is damaged or nested too deeply is still searched as plain text.
  const mail = await PostalMime.parse(message, { forceRfc822Attachments: true }).catch(() => undefined);
  const bodies = [mail?.text ?? (mail?.html ? htmlAsText(mail.html) : message)];
  for (const { content } of depth < DEEPEST_FORWARD ? (mail?.attachments.filter(isMail) ?? []) : [])
    bodies.push(...(await mailBodies(Buffer.from(content as ArrayBuffer), depth + 1)));
  return bodies;
}

/** The text of each mail, and of those that it has attached. Nothing is fetched, and no other attachment is opened. */
export async function mailBodies(bytes: Buffer, depth = 0): Promise<string[]> {
  const text = decode(bytes).text.replace(/\r\n?/g, '\n').trimStart();
  const bodies: string[] = [];
  const messages = text.startsWith('From ') ? text.split(MBOX_LINE, MOST_MAILS + 2).filter(Boolean) : [text];
  if (messages.length > MOST_MAILS) {
    throw new RunError(
      'bad-results',
      `This mbox has more than the limit of ${MOST_MAILS} mails. Save only CI's mail, or its thread.`,
    );
  }
  for (const message of messages) bodies.push(...(await bodiesOf(message, depth)));
  return bodies;
}
