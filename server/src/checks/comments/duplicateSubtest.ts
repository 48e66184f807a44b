import { removeValues } from '../../edits/argValues';
import { dropNames } from '../../edits/dropNames';
import { type Documented, expandAll, fieldValues } from '../../testplan/expansion';
import { headSpan, type SubtestSection } from '../../testplan/model';
import { groupBy } from '../../text/collections';
import { quote, quoteSome } from '../../text/words';
import type { CommentContext } from '../context';
import type { Finding, Fix } from '../finding';

interface Repeat {
  first: Documented;
  second: Documented;
}

export function duplicateSubtest(context: CommentContext): Finding[] {
  return [...repeatedNames(context), ...repeatedValues(context)];
}

function repeatedNames(context: CommentContext): Finding[] {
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
    code: 'duplicate-subtest',
    span: headSpan(section),
    problem: `${quoteSome(own.map(({ second }) => second.name))} ${own.length > 1 ? 'are' : 'is'} documented twice.`,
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

function repeatedValues({ source, doc }: CommentContext): Finding[] {
  return doc.blocks.flatMap((block) =>
    [...block.args.values()].flatMap((list) =>
      list.repeated.map(({ first, second }): Finding => ({
        code: 'duplicate-subtest',
        span: second.span,
        problem: `${quote(second.value)} is in arg[${list.index}] twice, so its names are documented twice.`,
        advice: 'IGT keeps only this later one. Remove one.',
        related: { span: first.span, note: 'The first is here.' },
        fixes: () => [
          {
            title: `Remove this ${quote(second.value)}`,
            edits: removeValues(source, block, [second]),
            safe: first.text === second.text,
          },
        ],
      })),
    ),
  );
}
