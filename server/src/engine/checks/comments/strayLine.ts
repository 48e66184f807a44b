import type { CommentContext } from '../../commentContext';
import { removeLines } from '../../edits/lines';
import { textSpan } from '../../testplan/comments';
import { DESCRIPTION, type StrayLine } from '../../testplan/model';
import { type Fix, replace } from '../../text/edit';
import { nextLineStart } from '../../text/lines';
import { quote } from '../../../../../common/src/words';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';
import { adoptAsDescription, followsTag, lacksDescription } from './missingDescription';

export const strayLine = defineRule({
  code: 'stray-line',
  severity: 'warning',
  inBuild: 'may-fail',
  summary: 'Text belongs to no field',
  explanation:
    'Text belongs to no field: prose right after a tag, `@value:` with no `arg[n]:` open, or a second line of ' +
    '`arg[n].values:`.',
  example: {
    language: 'c',
    text: `
/**
 * SUBTEST: wait
 * waits until it signals
 * Description: Wait for the fence.
 */`,
  },
  fix: 'make it the Description, repeat `arg[n].values:`, or remove it.',
  checkComments,
});

const ADVICE: Record<StrayLine['kind'], string> = {
  text: 'IGT drops it. Start it with a field name, such as "Description:".',
  element: 'IGT drops it. A value needs an "arg[n]:" line before it, with no field between.',
  values: 'A list of values does not go on to the next line. Repeat "arg[n].values:" there.',
};

function checkComments(context: CommentContext): RuleReport[] {
  const { source, doc, under } = context;
  const described = under.config.fields.get(DESCRIPTION);
  const paragraphs: StrayLine[][] = [];
  for (const stray of doc.strays) {
    const { section } = stray;
    // That is the mandatory Description's finding.
    if (
      described?.mandatory &&
      section.tag.kind === 'SUBTEST' &&
      lacksDescription(context, section) &&
      followsTag(stray)
    )
      continue;
    if (stray.kind === 'element' && lacksArgHeader(stray)) continue;
    const previous = paragraphs.at(-1)?.at(-1);
    const between = previous && source.text.slice(nextLineStart(source.text, previous.line.end), stray.line.start);
    if (previous?.section === section && /^[\s*]*$/.test(between!)) paragraphs.at(-1)!.push(stray);
    else paragraphs.push([stray]);
  }
  return paragraphs.map((strays) => ({
    span: { start: textSpan(strays[0].line).start, end: textSpan(strays.at(-1)!.line).end },
    problem: `${quote(strays[0].line.text.trim())} belongs to no field.`,
    advice: ADVICE[strays[0].kind],
    fixes: () => fixesFor(context, strays),
  }));
}

/** Values whose `arg[n]:` line is missing. The wildcard that has none is reported instead. */
function lacksArgHeader({ section: { block } }: StrayLine): boolean {
  return block.subtests.some(({ name }) =>
    name
      .split('%')
      .slice(1)
      .some((_, at) => !block.args.get(at + 1)?.values.size),
  );
}

function fixesFor(context: CommentContext, strays: StrayLine[]): Fix[] {
  const [{ section, kind, line }] = strays;
  const fixes =
    followsTag(strays[0]) && context.under.config.fields.has(DESCRIPTION) ? adoptAsDescription(context, section) : [];
  if (kind === 'values' && strays.every((stray) => /^\s*[\w-]+(,\s*[\w-]+)*,?$/.test(stray.line.text))) {
    const header = section.block.comment.lines.findLast(
      (each) => each.start < line.start && /^arg\[\d+\]\.values:/.test(each.text),
    );
    const head = header?.text.slice(0, header.text.indexOf(':') + 1);
    const edits = strays.map(({ line }) =>
      replace(
        { start: line.start, end: textSpan(line).start },
        `${context.source.text.slice(header?.start, header?.offset)}${head} `,
      ),
    );
    if (header) fixes.push({ title: `Repeat ${quote(head!)}`, edits });
  }
  const lines = strays.map((stray) => stray.line);
  return [...fixes, { title: 'Remove this text', edits: removeLines(context.source, section.block.comment, lines) }];
}
