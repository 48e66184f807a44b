import { type Documented, expandAll } from '../../testplan/expansion';
import type { ArgValue } from '../../testplan/model';
import { isPlaceholder, PLACEHOLDER } from '../../testplan/wildcards';
import { unique } from '../../text/collections';
import { type Edit, replace } from '../../text/edit';
import { quote, quoteSome } from '../../text/words';
import type { CommentContext } from '../context';
import type { Finding, Fix } from '../finding';

const VALID = /^(?:[\w-]+(?:@[\w-]+)?)?$/;

export function isBadName(name: string): boolean {
  return !VALID.test(name) && !VALID.test(name.replace(PLACEHOLDER, '0'));
}

export function mendName(name: string): string {
  return name.replace(/[^\w%@-]+/g, '-');
}

export function badName({ doc }: CommentContext): Finding[] {
  const reported = new Set<ArgValue>();
  return [...expandAll(doc).values()].flatMap(({ section, names, fixed }): Finding[] => {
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
        code: 'bad-name',
        span: section.nameSpan,
        problem: `${quote(bad[0].name)} has ${quoteSome(characters)}, which IGT refuses in a name.`,
        advice: 'Use only letters, digits, "-" and "_", and one "@" before a dynamic subtest.',
        related: values[0] && { span: values[0].span, note: 'It comes from this value.' },
        fixes: () => fixesFor(bad[0], values),
      },
    ];
  });
}

function fixesFor({ section, name }: Documented, values: ArgValue[]): Fix[] {
  if (isBadName(mendName(name))) return [];
  const edits: Edit[] = values.map((value) => replace(value.span, mendName(value.value)));
  if (mendName(section.name) !== section.name) edits.push(replace(section.nameSpan, mendName(section.name)));
  return [{ title: `Change to ${quote(mendName(name))}`, edits }];
}
