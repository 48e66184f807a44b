import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { openAnyResults } from '../../../../client/src/runner/results/anyResults';
import { readCiMail } from '../../../../client/src/runner/results/mail/ciMail';
import {
  describeHidden,
  describeStatuses,
  describeUnread,
  newTestsOf,
} from '../../../../client/src/runner/results/mail/wording';
import { temporaryFolder } from '../../../dap/support/tree';

const MAIL = readFileSync('test/unit/runner/results/samples/ci-mail.txt', 'utf8');
const read = (text, encoding = 'utf8') => readCiMail(Buffer.from(text, encoding));
const [REPORT] = await read(MAIL);
const quoted = (text) => text.replace(/^/gm, '> ');
const headers = (...more) => ['From: ci@example.invalid', 'MIME-Version: 1.0', ...more, '', ''].join('\n');
const under = (...lines) => `CI Bug Log - changes from A -> B\n#### Possible regressions ####\n${lines.join('\n')}\n`;

test('each result has its host, section, change and log', () => {
  expect(REPORT).toMatchObject({
    builds: 'IGT_1 -> IGTPW_2',
    verdict: 'failure',
    series: 'a made-up series',
    unread: 0,
  });
  expect(
    REPORT.results.map((each) => [each.test, each.host, each.section, each.before, each.result, each.change].join(' ')),
  ).toEqual([
    'igt@kms_addfb_basic@too-high bat-a regression pass fail regressed',
    'igt@kms_addfb_basic@too-high bat-c regression notrun dmesg-warn new',
    'igt@kms_lamp@on@pipe-a bat-a regression notrun skip new',
    'igt@core_auth@many-magics bat-d suppressed pass incomplete regressed',
    'igt@vgem_basic@unload bat-c known pass skip changed',
    'igt@kms_flip@basic-plain-flip@a-edp1 bat-a fix fail pass fixed',
  ]);
  expect(REPORT.results[0].log).toBe('https://ci.example/IGTPW_2/bat-a/igt@kms_addfb_basic@too-high.html');
  expect(describeHidden(REPORT)).toContain('hides 2 names');
});

test('a new subtest that the mail does not name has no result', () => {
  const tests = newTestsOf(REPORT, ['igt@kms_lamp@On', 'igt@kms_lamp@off']);
  expect(tests.map((each) => `${each.test}: ${describeStatuses(each)}`)).toEqual([
    'igt@kms_lamp@on@pipe-a: ran (1 pass, 1 skip)',
    'igt@kms_lamp@off: no result in this mail',
  ]);
});

test.each([
  ['with CRLF', MAIL.replaceAll('\n', '\r\n')],
  ['quoted twice, with a remark', quoted(quoted(MAIL)).replace('> >   * igt@kms_lamp', 'Unrelated.\n$&')],
  [
    'in base64',
    headers('Content-Transfer-Encoding: base64') + Buffer.from(MAIL).toString('base64').replace(/.{76}/g, '$&\n'),
  ],
  [
    'as quoted-printable text beside HTML',
    `${headers('Content-Type: multipart/alternative; boundary="b"')}--b\nContent-Transfer-Encoding: quoted-printable\n\n` +
      `${MAIL.replaceAll('=', '=3D').replaceAll('https:', 'ht=\ntps:')}\n--b\nContent-Type: text/html\n\n<p>igt@a@b</p>\n--b--\n`,
  ],
  [
    'in an mbox with a reply',
    [MAIL, quoted(MAIL.slice(0, 700))]
      .map((body) => `From a@b Thu Jan  1 00:00:00 1970\n${headers()}${body}\n`)
      .join('\n'),
  ],
  [
    'forwarded as an attachment',
    `${headers('Content-Type: multipart/mixed; boundary="b"')}--b\n\nSee below.\n--b\nContent-Type: message/rfc822\n` +
      `Content-Disposition: attachment\n\n${headers('Content-Transfer-Encoding: base64')}${Buffer.from(MAIL).toString('base64')}\n--b--\n`,
  ],
  ['with other bullets', MAIL.replaceAll('  * ', '  • ').replaceAll('    - ', '    □ ')],
  ['with non-breaking spaces', MAIL.replaceAll('  ', '\u00a0 ')],
  ['wrapped', MAIL.replace(' +2 other', '\n+2 other').replaceAll(']: https', ']: \nhttps')],
])('the mail reads the same %s', async (_, text) => {
  expect(await read(text)).toEqual([REPORT]);
});

test('the mail reads the same in UTF-16', async () => {
  expect(await read(`\ufeff${MAIL}`, 'utf16le')).toEqual([REPORT]);
});

test('of several results on a host the failure counts, and only https is a link', async () => {
  const [{ results }] = await read(
    under(
      '* igt@a@b:',
      '- x: ([PASS][1], [PASS][1]) -> ([PASS][1], [FAIL][2]) ([Intel XE#7])',
      '[1]: command:workbench.action.quit',
      '[2]: https://ci.example/2',
      '[Intel XE#7]: http://bugs.example/7',
    ),
  );
  expect(results).toMatchObject([
    {
      result: 'fail',
      log: 'https://ci.example/2',
      logBefore: undefined,
      bugs: [{ text: 'Intel XE#7', url: undefined }],
    },
  ]);
});

test('a result that was cut is counted, not dropped', async () => {
  expect(await read(under('* igt@a@b:', '- x: [PASS][1] ->'))).toMatchObject([{ results: [], unread: 1 }]);
});

test('a title and a link that were wrapped are put together', async () => {
  const text = under(
    '* igt@a@b:',
    'o x: PASS',
    '',
    '<https://ci.example/a',
    'b> -> FAIL',
    '<https://ci.example/c',
    'd>',
  );
  expect(await read(quoted(text.replace('A ->', 'xe-\n1 ->')))).toMatchObject([
    { builds: 'xe-1 -> B', results: [{ logBefore: 'https://ci.example/ab', log: 'https://ci.example/cd' }] },
  ]);
});

test('a failure without its regressions is not taken for a clean mail', async () => {
  const [report] = await read(MAIL.slice(0, MAIL.indexOf('Possible new issues')));
  expect(describeUnread(report)).toContain('a part may be missing');
});

test('a whole archive is refused', async () => {
  await expect(read(`From a b\n${headers()}Hello\n\n`.repeat(1001))).rejects.toThrow('limit of 1000 mails');
});

test('other text is no report', async () => {
  expect(await read(`${headers()}Please look at igt@kms_flip@basic: it fails.\n`)).toEqual([]);
});

test("lore's compressed thread is read", async () => {
  const file = path.join(temporaryFolder(), 't.mbox.gz');
  writeFileSync(file, gzipSync(`From mboxrd@z Thu Jan  1 00:00:00 1970\n${headers()}${MAIL}\n`));
  expect(await openAnyResults(file, { root: '.' })).toMatchObject({ kind: 'mail', reports: [REPORT] });
});

test.each([
  [
    'build-failed',
    'build',
    ['FAILED: docs/testplan/xe_tests.rst', 'ERROR: Missing documentation for igt@xe_lamp@flicker'],
  ],
  ['does-not-apply', 'apply', ['CONFLICT (add/add): Merge conflict in tests/lamp.c']],
])('%s names the failed step and quotes its errors, also in a reply', async (name, step, errors) => {
  const text = readFileSync(`test/unit/runner/results/samples/${name}.txt`, 'utf8');
  for (const mail of [text, `${quoted(text)}\nerror: that is mine\n`])
    expect(await read(mail)).toMatchObject([{ series: 'a made-up series', failedStep: { step, errors }, results: [] }]);
});
