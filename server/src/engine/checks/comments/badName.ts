import { Kind } from '../../code/source/scanner';
import { stringPiece } from '../../code/syntax/literals';
import { argumentsOf, type Call, spanOfCall } from '../../code/view/body';
import type { Source } from '../../text/source';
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
    'that makes such a name is reported too, with or without a config. That is a warning for a dynamic subtest, ' +
    'or one that may not be listed, since libigt exits only when it gets there.',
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

const ADVICE = 'Use only letters, digits, "-" and "_".';
const CONVERSION = /%[-+#0]*[\d*]*(?:\.[\d*]*)?[hljzt]*[a-zA-Z]/g;

function checkCode({ source, reading, functions }: CodeContext): RuleReport[] {
  const written = new Map<number, RuleReport>();
  for (const call of functions.calls) {
    const name = call.block && /subtest|container|dynamic/.test(call.block.kind) && writtenName(call);
    if (!name) continue;
    const fixed = call.name.endsWith('_f') ? name.split(CONVERSION) : [name];
    if (fixed.every((text) => /^[\w-]*$/.test(text))) continue;
    const span = spanOfCall(call);
    const problem = `libigt refuses the name ${quote(name)}, and exits when it gets here.`;
    written.set(span.start, {
      span,
      problem,
      advice: ADVICE,
      severity: 'warning',
      fixes: () => fixesInCode(source, call),
    });
  }
  const listed = reading.events
    .filter(({ kind }) => kind === 'refusedName')
    .map(({ span, name }) => ({
      span,
      problem: `libigt refuses the name ${quote(name!)}, and exits.`,
      advice: ADVICE,
      fixes: written.get(span.start)?.fixes,
    }));
  for (const { span } of listed) written.delete(span.start);
  return [...listed, ...written.values()];
}

/** The name or format that a block is given, if that is a string. */
function writtenName(call: Call): string | undefined {
  const [first] = argumentsOf(call);
  const tokens = first ? call.body.expanded(first) : [];
  if (!tokens.every(({ kind }) => kind === Kind.string)) return undefined;
  return tokens.map((token) => stringPiece(token).text).join('');
}

function fixesInCode(source: Source, call: Call): Fix[] {
  const [{ from, to }] = argumentsOf(call);
  const span = call.body.span(from);
  const written = /^"(.*)"$/.exec(source.slice(span))?.[1];
  if (to > from + 1 || !written) return [];
  const kept = call.name.endsWith('_f') ? CONVERSION.source : '$^';
  const mended = written
    .replace(/(?:\\n| )+$/, '')
    .replace(new RegExp(`(${kept})|(?:\\\\.|%%|[^\\w%-])+|%`, 'g'), (_, conversion) => conversion ?? '-');
  return [{ title: `Change to ${quote(mended)}`, edits: [replace(span, `"${mended}"`)] }];
}

function fixesFor({ section, name }: Documented, values: ArgValue[]): Fix[] {
  if (isBadName(mendName(name))) return [];
  const edits: Edit[] = values.map((value) => replace(value.span, mendName(value.value)));
  if (mendName(section.name) !== section.name) edits.push(replace(section.nameSpan, mendName(section.name)));
  return [{ title: `Change to ${quote(mendName(name))}`, edits }];
}
