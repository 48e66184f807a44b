import type { CommentContext } from '../../commentContext';
import { BLANK, renderLines, styleOf, valuesLines } from '../../edits/style';
import { expandAll } from '../../testplan/expansion';
import { type ArgList, type ArgValue, type TagBlock, headSpan } from '../../testplan/model';
import { isPlaceholder, PLACEHOLDER } from '../../testplan/wildcards';
import { type Edit, type Fix, replace } from '../../text/edit';
import { quote } from '../../../../../common/src/words';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';
import { valuesInCode } from './valuesInCode';

export const placeholder = defineRule({
  code: 'placeholder',
  severity: 'warning',
  inBuild: 'may-fail',
  summary: "IGT's build check cannot match a placeholder",
  explanation:
    "`arg[n]: text` puts `<text>` into the name. IGT's manual teaches this form, but since October 2023 its build " +
    "check never matches it. It is an error in a test that is compared with its code, unless the tree's script is " +
    'older than that.',
  example: {
    language: 'c',
    text: `
/**
 * SUBTEST: size-%ld
 * Description: Bind arg[1] bytes.
 *
 * arg[1]: buffer size
 */`,
  },
  fix: 'list the values, which are taken from the code where it shows them.',
  checkComments,
});

function checkComments(context: CommentContext): RuleReport[] {
  const reported = new Set<ArgValue>();
  return [...expandAll(context.doc).values()].flatMap(({ section, wildcards, names }): RuleReport[] => {
    const lists = wildcards.flatMap(({ index }) => section.block.args.get(index) ?? []);
    const values = lists.flatMap((list) => [...list.values.values()].filter(isPlaceholder));
    const fresh = values.length ? values.some((value) => !reported.has(value)) : section.name.search(PLACEHOLDER) >= 0;
    const example = fresh && names.find(({ name }) => name.search(PLACEHOLDER) >= 0);
    if (!example) return [];
    for (const value of values) reported.add(value);
    return [
      {
        span: headSpan(section),
        severity: context.listing && !context.matchesPlaceholders ? 'error' : undefined,
        problem: `${quote(example.name)} holds a placeholder, which ${context.matchesPlaceholders ? 'the build check of later versions of IGT' : "IGT's build check"} never matches.`,
        advice: 'List the real values with "arg[n].values:".',
        fixes: () => fixesFor(context, section.block, lists),
      },
    ];
  });
}

function fixesFor(context: CommentContext, block: TagBlock, lists: ArgList[]): Fix[] {
  const style = styleOf(context.source, block.comment);
  let allKnown = true;
  const edits = lists.flatMap((list): Edit[] => {
    const [value, ...others] = list.values.values();
    if (value.form !== 'placeholder' || others.length) return [];
    const numbers = valuesInCode(context, block, list.index).filter((text) => /^\d+$/.test(text));
    allKnown &&= numbers.length > 0;
    const lines = valuesLines(style, list.index, numbers.length ? numbers : [BLANK]);
    return [replace({ start: value.lines[0].start, end: value.lines.at(-1)!.end }, renderLines(style, lines))];
  });
  return edits.length
    ? [{ title: allKnown ? 'List the values that the code has' : 'Turn it into a list of values', edits }]
    : [];
}
