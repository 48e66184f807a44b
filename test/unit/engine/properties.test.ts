import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RULES, SAFELY_FIXABLE } from '../../../server/src/engine/checks/registry';
import { planJson } from '../../../server/src/engine/reports/json';
import { obstacleIn } from '../../../server/src/engine/testplan/obstacles';
import { testsOfFile } from '../../../server/src/engine/reports/plan';
import { restByHierarchy } from '../../../server/src/engine/reports/rest';
import { readAsIgt } from '../../../server/src/engine/testplan/parser';
import { runs } from '../../support/runs';
import { CONFIG, documented, TABLE_TEST } from '../../support/samples';
import { at, findings, openTree, textOf } from '../../support/tree';

const SAMPLES = {
  'a.c': TABLE_TEST,
  'b.c': documented('wait', 'poll'),
  'test_config.json': CONFIG,
  'a.testlist': 'igt@a@basic\nigt@a@wait-*\nigt@b@poll\n',
  'a.blocklist.txt': 'igt@a@wait-(idle|busy)-2\nigt@b@.*ll # slow\n',
};

const PIECES = [
  '/**',
  '*/',
  '/*',
  '//',
  '\n',
  '\r\n',
  '\r',
  '\n * ',
  '\t',
  ' ',
  ':',
  ',',
  '@',
  '%s',
  '%d',
  '%',
  '%c',
  '<',
  '>',
  '"',
  '\\',
  '(',
  ')',
  '[',
  ']',
  '{',
  '}',
  '*',
  '|',
  '#',
  'é',
  '😀',
  '\0',
  'x',
  'igt@',
  'TEST: t',
  'SUBTEST: ',
  'Subtest: s',
  'Description:',
  'Category: c',
  'arg[1]',
  'arg[0]:',
  'arg[2].values: ',
  '@v: text',
  '\n<<<<<<< a\n',
  '\n=======\n',
  '\n>>>>>>> b\n',
];

const edit = fc.record({
  name: fc.constantFrom('a.c', 'a.c', ...Object.keys(SAMPLES)),
  where: fc.nat(1000),
  removed: fc.constantFrom(0, 0, 1, 3, 15, 60),
  added: fc.array(fc.constantFrom(...PIECES), { maxLength: 3 }),
});

function edited(text, { where, removed, added }) {
  const start = Math.floor((text.length * where) / 1000);
  return (text.slice(0, start) + added.join('') + text.slice(start + removed)).toWellFormed();
}

test('no text makes a check or a report throw, and every range and fix lies inside its file', () => {
  fc.assert(
    fc.property(fc.array(edit, { maxLength: 8 }), (edits) => {
      const files = { ...SAMPLES };
      for (const each of edits) files[each.name] = edited(files[each.name], each);
      const project = openTree(files);
      for (const name of Object.keys(files)) {
        for (const { code, span, related, fixes } of findings(project, name)) {
          const all = fixes?.() ?? [];
          if (all.some(({ safe }) => safe)) expect(SAFELY_FIXABLE).toContain(code);
          for (const { start, end, path = at(name) } of [
            span,
            related?.span ?? span,
            ...all.flatMap(({ edits }) => edits),
          ]) {
            expect(0 <= start && start <= end && end <= project.files.source(path).text.length).toBe(true);
          }
          for (const { edits, title } of all) {
            const inOrder = edits.toSorted((a, b) => a.start - b.start || a.end - b.end);
            expect(
              inOrder.every((each, index) => !index || inOrder[index - 1].end <= each.start),
              title,
            ).toBe(true);
          }
        }
      }
      const [{ config, filler }] = project.configs.all;
      const doc = readAsIgt(textOf(project, 'a.c'), config.fieldNames);
      obstacleIn(project.files.source(at('a.c')), doc);
      const plan = {
        title: 't',
        config,
        filler,
        filters: new Map(),
        tests: testsOfFile(doc, { path: 'a.c', prefix: 'igt@' }, true),
      };
      expect(JSON.parse(planJson(plan))).toBeTypeOf('object');
      expect(restByHierarchy(plan).join('')).toMatch(/^=\nt\n/);
    }),
    runs(300),
  );
});

test('the findings do not depend on the order of the rules', () => {
  const found = (files) => {
    const project = openTree({ ...files });
    return Object.keys(files).map((name) =>
      findings(project, name).map(({ code, severity, span, problem, advice }) => [
        code,
        severity,
        span,
        problem,
        advice,
      ]),
    );
  };
  fc.assert(
    fc.property(fc.array(edit, { maxLength: 8 }), (edits) => {
      const files = { ...SAMPLES };
      for (const each of edits) files[each.name] = edited(files[each.name], each);
      const inOrder = found(files);
      RULES.reverse();
      try {
        expect(found(files)).toEqual(inOrder);
      } finally {
        RULES.reverse();
      }
    }),
    runs(150),
  );
});

test('any series of edits, saves and deletions ends with the findings of a fresh start', () => {
  const step = fc.tuple(edit, fc.constantFrom('type', 'type', 'type', 'save', 'delete'));
  const state = (project) =>
    project.checkedPaths.map((file) => [
      file,
      findings(project, file.slice(at('').length)).map(({ code, span, problem }) => [
        code,
        span.start,
        span.end,
        problem,
      ]),
    ]);
  fc.assert(
    fc.property(fc.array(step, { maxLength: 8 }), (steps) => {
      const onDisk = { ...SAMPLES };
      const shown = { ...SAMPLES };
      const project = openTree(onDisk);
      for (const [each, action] of steps) {
        state(project);
        const { name } = each;
        shown[name] = edited(shown[name] ?? SAMPLES[name], each);
        if (action === 'save') onDisk[name] = shown[name];
        if (action === 'delete') for (const files of [onDisk, shown]) delete files[name];
        project.setText(at(name), action === 'type' ? shown[name] : undefined);
        if (action !== 'type') project.refresh([at(name)]);
      }
      expect(state(project)).toEqual(state(openTree(shown, false)));
    }),
    runs(100),
  );
});
