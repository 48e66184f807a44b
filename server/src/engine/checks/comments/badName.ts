import type { CommentContext } from '../../commentContext';
import { expandAll } from '../../testplan/expansion';
import type { ArgValue, Documented } from '../../testplan/model';
import { isPlaceholder, PLACEHOLDER } from '../../testplan/wildcards';
import { unique } from '../../text/collections';
import { type Edit, type Fix, replace } from '../../text/edit';
import { quote, quoteSome } from '../../../../../common/src/words';
import type { CodeContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const badName = defineRule({
  code: 'bad-name',
  severity: 'error',
  summary: 'A name has a character that IGT refuses',
  explanation:
    'A name has a character other than letters, digits, `-`, `_` and one `@` before a dynamic subtest. A call ' +
    'that makes such a name is reported too.',
  example: {
    language: 'c',
    text: `
/**
 * SUBTEST: wait 2s
 * Description: Wait for the fence.
 */`,
  },
  fix: 'put dashes in their place.',
  checkComments,
  checkCode,
});

const VALID = /^(?:[\w-]+(?:@[\w-]+)?)?$/;

export function isBadName(name: string): boolean {
  return !VALID.test(name) && !VALID.test(name.replace(PLACEHOLDER, '0'));
}

export function mendName(name: string): string {
  return name.replace(/[^\w%@-]+/g, '-');
}

function checkComments({ doc }: CommentContext): RuleReport[] {
  const reported = new Set<ArgValue>();
  return [...expandAll(doc).values()].flatMap(({ section, names, fixed }): RuleReport[] => {
    const bad = names.filter(({ name }) => isBadName(name));
    if (!bad.length) return [];
    const values = unique(bad.flatMap((name) => name.values)).filter(
      (value) => !isPlaceholder(value) && mendName(value.value) !== value.value,
    );
    // A bad value is one mistake, however many subtests take it.
    if (values.length && values.every((value) => reported.has(value)) && !isBadName(fixed.join('x'))) return [];
    for (const value of values) reported.add(value);
    const characters = unique(bad[0].name.replace(PLACEHOLDER, '').match(/[^\w@-]/gu) ?? ['@']);
    return [
      {
        span: section.nameSpan,
        problem: `${quote(bad[0].name)} has ${quoteSome(characters)}, which IGT refuses in a name.`,
        advice: 'Use only letters, digits, "-" and "_", and one "@" before a dynamic subtest.',
        related: values[0] && { span: values[0].span, note: 'It comes from this value.' },
        fixes: () => fixesFor(bad[0], values),
      },
    ];
  });
}

function checkCode({ reading, configs }: CodeContext): RuleReport[] {
  if (!configs.length) return [];
  return reading.events
    .filter(({ kind }) => kind === 'refusedName')
    .map(({ span, name }) => ({
      span,
      problem: `libigt refuses the name ${quote(name!)}, and exits.`,
      advice: 'Use only letters, digits, "-" and "_".',
    }));
}

function fixesFor({ section, name }: Documented, values: ArgValue[]): Fix[] {
  if (isBadName(mendName(name))) return [];
  const edits: Edit[] = values.map((value) => replace(value.span, mendName(value.value)));
  if (mendName(section.name) !== section.name) edits.push(replace(section.nameSpan, mendName(section.name)));
  return [{ title: `Change to ${quote(mendName(name))}`, edits }];
}
