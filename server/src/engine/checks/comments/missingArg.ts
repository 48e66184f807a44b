import type { CommentContext } from '../../commentContext';
import { addValues } from '../../edits/argValues';
import { insertAfter, removeLines } from '../../edits/lines';
import { BLANK, styleOf, valuesLines } from '../../edits/style';
import { expandAll } from '../../testplan/expansion';
import {
  type ArgList,
  effectiveFields,
  type Expansion,
  type Field,
  type TagBlock,
  type Wildcard,
} from '../../testplan/model';
import { referencesIn } from '../../testplan/wildcards';
import { type Edit, type Fix, insert, replace } from '../../text/edit';
import { count, quote } from '../../../../../common/src/words';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';
import { valuesInCode } from './valuesInCode';

export const missingArg = defineRule({
  code: 'missing-arg',
  severity: 'error',
  summary: 'A wildcard or reference has no values',
  explanation:
    "A wildcard has no values in its own comment, or a field refers to an `arg[n]` past the name's last wildcard.",
  example: {
    language: 'c',
    text: `
/**
 * SUBTEST: wait-%s
 * Description: Wait on an engine that is arg[1].
 */`,
  },
  fix: 'add the list, with the values from the code where it shows them, or correct the reference.',
  safeFix: 'moves a list that stands too early below the subtests.',
  checkComments,
});

function checkComments(context: CommentContext): RuleReport[] {
  const expansions = [...expandAll(context.doc).values()].filter(({ wildcards }) => wildcards.length);
  return [...emptyWildcards(context, expansions), ...expansions.flatMap(danglingReferences)];
}

/** One finding for each list that is missing, however many subtests want it. */
function emptyWildcards(context: CommentContext, expansions: Expansion[]): RuleReport[] {
  const reported = new Set<string>();
  return expansions.flatMap((expansion) =>
    expansion.wildcards.flatMap((wildcard): RuleReport[] => {
      const { block, name } = expansion.section;
      const list = block.args.get(wildcard.index);
      const key = `${block.comment.start} ${wildcard.index}`;
      if ((list?.values.size && !list.early) || !wildcard.supported || reported.has(key)) return [];
      reported.add(key);
      const arg = `arg[${wildcard.index}]`;
      return [
        {
          span: wildcard.span,
          problem: list?.early
            ? `${arg}, for ${quote(wildcard.text)} in ${quote(name)}, stands before the SUBTEST, which stops IGT.`
            : `${quote(wildcard.text)} in ${quote(name)} has no values.`,
          advice: list?.early ? 'Move it below.' : `List them as "${arg}.values: a, b" in this same comment.`,
          fixes: () => [list?.early ? moveDown(context, block, list) : addList(context, expansion, wildcard)],
        },
      ];
    }),
  );
}

function moveDown({ source }: CommentContext, { comment }: TagBlock, list: ArgList): Fix {
  const below = insertAfter(source, comment, comment.lines.at(-1)!, ['', ...list.lines.map((line) => line.text)]);
  return {
    title: `Move arg[${list.index}] below the subtests`,
    edits: [...removeLines(source, comment, list.lines), below],
    safe: true,
  };
}

function addList(context: CommentContext, expansion: Expansion, { index }: Wildcard): Fix {
  const { source, doc } = context;
  const { block } = expansion.section;
  const style = styleOf(source, block.comment);
  const headless = doc.strays.find((stray) => stray.kind === 'element' && stray.section.block === block)?.line;
  if (headless) {
    return {
      title: `Add "arg[${index}]:" above its values`,
      edits: [insert(headless.start, `${style.margin}arg[${index}]:${style.eol}`)],
    };
  }
  const known = valuesInCode(context, block, index);
  const values = known.length ? known : [BLANK];
  const list = block.args.get(index);
  let edit: Edit;
  if (!list) {
    const last = block.comment.lines.findLast((line) => line.text)!;
    edit = insertAfter(source, block.comment, last, [
      ...(/^arg\[\d+\]\.values/.test(last.text) ? [] : ['']),
      ...valuesLines(style, index, values),
    ]);
  } else if (list.lines[0].text.includes('.values'))
    edit = insert(list.lines[0].offset + list.lines[0].text.length, ` ${values.join(', ')}`);
  else edit = addValues(source, block, list, values);
  return { title: known.length ? `Add arg[${index}] with the values in the code` : `Add arg[${index}]`, edits: [edit] };
}

function danglingReferences({ section, wildcards }: Expansion): RuleReport[] {
  const last = `arg[${wildcards.length}]`;
  return [...effectiveFields(section).values()]
    .filter(({ value }) => value.includes('arg['))
    .flatMap((field: Field) => referencesIn(field.lines))
    .filter(({ index }) => index < 1 || index > wildcards.length)
    .map(({ text, span }) => ({
      span,
      problem: `${quote(text)} refers to no wildcard: ${quote(section.name)} has ${count(wildcards.length, 'wildcard')}.`,
      advice: wildcards.length > 1 ? `Use arg[1] to ${last}.` : 'Use arg[1].',
      fixes: () =>
        wildcards.toReversed().map(({ index }) => ({
          title: `Change to arg[${index}]`,
          edits: [replace(span, text.replace(/\d+/, String(index)))],
        })),
    }));
}
