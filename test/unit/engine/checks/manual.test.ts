// The manual's examples, codes and limits are the product's.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { diagnosticsManual, exampleText } from '../../../support/diagnosticsManual';
import { RULES } from '../../../../server/src/engine/checks/registry';
import { LIMITS } from '../../../../server/src/engine/limits';
import { documentedIn } from '../../../../server/src/engine/testplan/expansion';
import { fieldValues } from '../../../../server/src/engine/testplan/fieldMap';
import { findingsIn } from '../../../../server/src/engine/workspace/findings';
import { comment, documented, HEAD } from '../../../support/samples';
import { allMarks, applyTo, at, findings, openTree, textOf } from '../../../support/tree';

const read = (page) => readFileSync(`docs/${page}.md`, 'utf8');
const FILES = {
  c: 'example.c',
  meson: 'meson.build',
  json: 'other_test_config.json',
  testlist: 'a.testlist',
  blocklist: 'a.blocklist.txt',
};

const entries = RULES.filter(({ example }) => example).map(({ code, severity, example, fix, safeFix }) => ({
  code,
  severity,
  name: example.path ?? FILES[example.language],
  example: exampleText(example),
  byHand: !fix,
  safe: Boolean(safeFix),
}));

function treeWith({ code, name, example }, eol = '\n') {
  const text =
    (name.endsWith('.c') && !example.includes('* TEST:') ? HEAD : '') +
    example +
    (code === 'old-spelling' ? '#include "igt_core.h"\n' : '');
  const displays = [1, 2, 3].map((n) => [`display${n}.c`, comment('TEST: planes', 'Category: Display')]);
  const neighbours = name.endsWith('.json')
    ? { 'a.c': '' }
    : { 'fence.c': documented('wait', 'wait-idle'), ...Object.fromEntries(displays) };
  return openTree({
    ...neighbours,
    'igt_core.h': '#define igt_fixture() for (;;)\n',
    [name]: text.replaceAll('\n', eol),
  });
}

test('docs/diagnostics.md is what the rules say', () =>
  expect(diagnosticsManual()).toMatchFileSnapshot('../../../../docs/diagnostics.md'));

test('every rule has its own code, and says how to fix its finding', () => {
  expect(new Set(RULES.map(({ code }) => code)).size).toBe(RULES.length);
  expect(RULES.filter(({ fix, fixByHand }) => !fix && !fixByHand)).toEqual([]);
});

describe.each(entries)('$code', (entry) => {
  test('its example has that finding and no other', () => {
    const project = treeWith(entry);
    const codes = project.checkedPaths.flatMap((file) =>
      findingsIn(project, file, { spelling: true }).flatMap(({ code, isDormant }) => (isDormant ? [] : code)),
    );
    expect(codes).toEqual([entry.code]);
    expect(findings(project, entry.name)[0].severity).toBe(entry.severity);
  });

  // That of name-style is a rename, which the server's tests try.
  if (entry.byHand || entry.code === 'name-style') return;
  test.each(['\n', '\r\n'])('each of its fixes leaves no finding, with line ends %j', (eol) => {
    const fixes = findings(treeWith(entry, eol), entry.name)[0].fixes();
    expect(fixes.length).toBeGreaterThan(0);
    if (fixes.some(({ safe }) => safe)) expect(entry.safe).toBe(true);
    for (const { title, edits } of fixes) {
      const project = treeWith(entry, eol);
      applyTo(project, entry.name, edits);
      expect(allMarks(project), title).toEqual([]);
      expect(textOf(project, entry.name).replaceAll(eol, '')).not.toMatch(/[\r\n]/);
    }
  });
});

test('the examples of the comment format are valid, and expand as the page says', () => {
  const page = read('comments');
  const project = openTree({ 'a.c': [...page.matchAll(/```c\n(.*?)```/gs)].map((match) => match[1]).join('\n') });
  expect(allMarks(project)).toEqual([]);
  const expanded = documentedIn(project.test(at('a.c')).doc).filter(({ values }) => values.length);
  const rows = [...page.matchAll(/^\| `(\S+-vmas)` +\| (.*?) +\|$/gm)].map((match) => match.slice(1));
  expect(expanded.map((each) => [each.name, fieldValues(each).get('Description')])).toEqual(rows);
});

test('the limits are those in force', () => {
  const stated = [...read('limits').matchAll(/\| ([\d,]+) +\|$/gm)].map((match) =>
    Number(match[1].replaceAll(',', '')),
  );
  expect(stated).toEqual(Object.values(LIMITS));
});
