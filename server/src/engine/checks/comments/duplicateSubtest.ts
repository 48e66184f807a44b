import type { CommentContext } from '../../commentContext';
import { removeValues } from '../../edits/argValues';
import { dropNames } from '../../edits/dropNames';
import { expandAll } from '../../testplan/expansion';
import { fieldValues } from '../../testplan/fieldMap';
import { type Documented, headSpan, type SubtestSection } from '../../testplan/model';
import { groupBy } from '../../text/collections';
import type { Fix } from '../../text/edit';
import { quoteSome } from '../../../../../common/src/words';
import { aboutNames, type RuleReport } from '../finding';
import { defineRule } from '../rule';

export const duplicateSubtest = defineRule({
  code: 'duplicate-subtest',
  severity: 'warning',
  inBuild: 'may-fail',
  summary: 'A name is documented twice',
  explanation:
    'A name is documented twice, after expansion, or a value stands twice in one arg list with different texts. ' +
    'IGT keeps the last.',
  example: {
    language: 'c',
    text: `
/**
 * SUBTEST: wait-idle
 * Description: Wait on an idle engine.
 *
 * SUBTEST: wait-%s
 * Description: Wait on an engine that is arg[1].
 *
 * arg[1].values: idle, busy
 */`,
  },
  fix: 'remove the name from either entry.',
  safeFix: 'removes an exact repeat.',
  checkComments,
});

interface Repeat {
  first: Documented;
  second: Documented;
}

function checkComments(context: CommentContext): RuleReport[] {
  return [...repeatedNames(context), ...repeatedValues(context)];
}

function repeatedNames(context: CommentContext): RuleReport[] {
  const seen = new Map<string, Documented>();
  const repeats: Repeat[] = [];
  for (const { names } of expandAll(context.doc).values()) {
    for (const second of names) {
      const first = seen.get(second.name);
      if (first) repeats.push({ first, second });
      else seen.set(second.name, second);
    }
  }
  return [...groupBy(repeats, (repeat) => repeat.second.section)].map(([section, own]) => ({
    span: headSpan(section),
    ...aboutNames(
      own.map(({ second }) => second.name),
      (names) => `${quoteSome(names)} ${names.length > 1 ? 'are' : 'is'} documented twice.`,
    ),
    advice: 'IGT keeps only this later entry. Remove one.',
    related: { span: headSpan(own[0].first.section), note: 'The first is here.' },
    fixes: () => fixesFor(context, section, own),
  }));
}

function fixesFor({ source, doc }: CommentContext, section: SubtestSection, repeats: Repeat[]): Fix[] {
  const fields = (name: Documented): string => JSON.stringify([...fieldValues(name)].sort());
  const whole = repeats.length === expandAll(doc).get(section)!.names.length;
  const fixes: Fix[] = [
    {
      title: whole ? 'Remove this entry' : 'Remove the repeated names from this entry',
      edits: dropNames(source, doc, section, new Set(repeats.map(({ second }) => second))),
      safe: whole && repeats.every(({ first, second }) => fields(first) === fields(second)),
    },
  ];
  const earlier = repeats[0].first.section;
  if (earlier !== section && repeats.every(({ first }) => first.section === earlier)) {
    const edits = dropNames(source, doc, earlier, new Set(repeats.map(({ first }) => first)));
    fixes.push({ title: 'Keep this entry, and remove the names from the earlier one', edits });
  }
  return fixes;
}

/** IGT merges a repeated value, which loses something only if its text differs. */
function repeatedValues({ source, doc }: CommentContext): RuleReport[] {
  return doc.blocks.flatMap((block) =>
    [...block.args.values()].flatMap((list): RuleReport[] => {
      const repeats = list.repeated.filter(({ first, second }) => first.text !== second.text);
      if (!repeats.length) return [];
      const [firsts, seconds] = [repeats.map(({ first }) => first), repeats.map(({ second }) => second)];
      return [
        {
          span: seconds[0].span,
          ...aboutNames(
            seconds.map(({ value }) => value),
            (values) => `arg[${list.index}] has ${quoteSome(values)} twice, with different texts.`,
          ),
          advice: 'IGT keeps only the later text, for every SUBTEST of this comment. Remove one.',
          related: { span: firsts[0].span, note: 'The first is here.' },
          fixes: () => [
            { title: 'Keep the later text, as IGT does', edits: removeValues(source, block, firsts) },
            { title: 'Keep the earlier text', edits: removeValues(source, block, seconds) },
          ],
        },
      ];
    }),
  );
}
