// Each shortcut that is taken for speed, against the long way.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { literalMatcher } from '../../../common/src/patterns/literalPattern';
import { Pattern } from '../../../common/src/patterns/pattern';
import { commentsAsIgtSees, commentsAsWritten } from '../../../server/src/engine/testplan/comments';
import { commentExcerpt } from '../../../server/src/engine/testplan/excerpt';
import { ByteBuilder } from '../../../server/src/engine/text/bytes';
import { findingsIn } from '../../../server/src/engine/workspace/findings';
import { runs } from '../../support/runs';
import { comment, HEAD, main } from '../../support/samples';
import { marks, openTree } from '../../support/tree';

const textOf = (pieces, maxLength) =>
  fc.array(fc.constantFrom(...pieces), { maxLength, size: 'max' }).map((chosen) => chosen.join(''));

test('the excerpt of a file has the comments of the file', () => {
  const pieces = ['\n/**\n', '\n */\n', '/**', '*/', ' * a', '\n', '\r\n', '\r', ' ', '\t', 'int é;'];
  const contents = (text) =>
    commentsAsIgtSees(text).map(({ lines, closing }) => [closing, lines.map(({ text }) => text)]);
  fc.assert(
    fc.property(textOf(pieces, 30), (text) => {
      expect(contents(commentExcerpt(Buffer.from(text)))).toEqual(contents(text));
    }),
    runs(1000),
  );
  expect(commentExcerpt(Buffer.from('int a;\n/**\n * b\n */\nint c;\n'))).toBe('/**\n * b\n */\n');
});

test.each([
  ['a byte-order mark', Buffer.from('\uFEFF/**\n */\n')],
  ['Latin-1', Buffer.from('/**\n */\né', 'latin1')],
  ['UTF-16', Buffer.from('/**\n */\n', 'utf16le')],
  ['a conflict', Buffer.from('/**\n */\n<<<<<<< ours\n')],
])('a file with %s has no excerpt', (_, bytes) => {
  expect(commentExcerpt(bytes)).toBeUndefined();
});

test('both ways of framing a well-formed comment give the same lines', () => {
  const pieces = ['\n', '\r\n', '\r', '\n * ', '*', ' ', '\t', '\u00a0', '\f', 'a:', 'é'];
  fc.assert(
    fc.property(textOf(pieces, 20), (body) => {
      const text = `/**\n${body}\n * end\n */\n`;
      const filled = ([{ lines }]) => lines.filter((line) => line.text || line.starred);
      expect(filled(commentsAsIgtSees(text))).toEqual(filled(commentsAsWritten(text)));
    }),
    runs(1000),
  );
});

const NAME = textOf(['a', 'b', 'A', '@', '-'], 6);

test('a pattern of text and ".*" matches as its regular expression does', () => {
  const pattern = fc.tuple(
    textOf(['a', 'b', 'B', '@', '.*', '.*'], 5),
    fc.constantFrom('', '$', '(@.*)?', '(\\@.*)?$'),
  );
  fc.assert(
    fc.property(pattern, fc.boolean(), fc.array(NAME, { minLength: 20 }), (parts, ignoreCase, names) => {
      const regex = new RegExp(`^(?:${parts.join('')})$`, ignoreCase ? 'i' : '');
      const matcher = literalMatcher(parts.join(''), ignoreCase);
      expect(names.filter((name) => matcher.test(name))).toEqual(names.filter((name) => regex.test(name)));
    }),
    runs(1000),
  );
  for (const other of ['a.b', 'a*', 'a|b', '(a)', 'a$b', '[a]', 'a.*?'])
    expect(literalMatcher(other, false)).toBeUndefined();
});

test('no name is passed over that the regular expression matches', () => {
  const atoms = ['a', 'b', 'ab', '@', '\\@', '.', '[ab]', '[^a]', '[a-]', '[(]', '[|b]', '(a|b)', '(?!a)b', '(ab)'];
  const term = fc.tuple(fc.constantFrom(...atoms), fc.constantFrom('', '', '', '*', '?', '+', '{0}', '|'));
  fc.assert(
    fc.property(
      fc.array(term, { maxLength: 4 }),
      fc.boolean(),
      fc.array(NAME, { minLength: 20 }),
      (terms, whole, names) => {
        const text = terms.flat().join('');
        const regex = new RegExp(whole ? `^(?:${text})$` : text, 'i');
        const selected = new Pattern(text, { ignoreCase: true, whole }).select(...names.map((name) => [name]));
        expect(selected).toEqual(names.filter((name) => regex.test(name)));
      },
    ),
    runs(1000),
  );
});

test('a text gathered in chunks is the whole text', () => {
  const pieces = Array.from({ length: 10_000 }, (_, at) => `${at} é😀\n`);
  const builder = new ByteBuilder();
  for (const piece of pieces) builder.add(piece);
  const chunks = builder.finish();
  expect(chunks.length).toBeGreaterThan(1);
  expect(Buffer.concat(chunks).toString()).toBe(pieces.join(''));
});

test('the findings that are kept while comments are typed in are those of a fresh check', () => {
  const start = [
    HEAD,
    'static void check(int fd)\n{\n\tigt_require(/* § */ &fd); /* § */\n\tigt_skip("no");\n}\n',
    comment('SUBTEST: a', 'Description: § Wait. §'),
    main('igt_subtest("a"); // §', 'igt_subtest("a") {}', 'igt_skip_on(1);', 'igt_describe("§");'),
    '/* § */\n',
  ].join('');
  expect(marks(openTree({ 'a.c': start.replaceAll('§', '') }), 'a.c').length).toBeGreaterThan(4);
  const edit = fc.tuple(fc.nat(start.split('§').length - 2), fc.constantFrom('x', 'longer', '\n * ', '*/ int a; /*'));
  const shown = (findings) => findings.map((finding) => ({ ...finding, fixes: undefined, about: undefined }));
  fc.assert(
    fc.property(fc.array(edit, { minLength: 1, maxLength: 6 }), (edits) => {
      const project = openTree({ 'a.c': start });
      const [file] = project.testPaths;
      const parts = start.split('§');
      for (const [place, typed] of edits) {
        parts[place] += typed;
        const text = parts.join('§');
        project.setText(file, text);
        const fresh = findingsIn(openTree({ 'a.c': text }), file);
        expect(shown(findingsIn(project, file, { withoutFixes: true }))).toEqual(shown(fresh));
      }
    }),
    runs(60),
  );
});

test('a line that ends a C comment, but not alone, is a line like any other to IGT', () => {
  const [{ lines }] = commentsAsIgtSees('/**\n * a */\n */ b\n\t*  c\n **/\nd\n */\n');
  expect(lines.map(({ text }) => text)).toEqual(['a */', '/ b', ' c', '*/', 'd']);
});
