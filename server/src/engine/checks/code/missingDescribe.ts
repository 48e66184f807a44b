import { Kind } from '../../code/source/scanner';
import type { Call } from '../../code/view/body';
import { BLANK } from '../../edits/style';
import { type Fix, insert } from '../../text/edit';
import { endOfLine, lineStart } from '../../text/lines';
import type { Source } from '../../text/source';
import { quote } from '../../../../../common/src/words';
import type { CodeContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const missingDescribe = defineRule({
  code: 'missing-describe',
  severity: 'hint',
  summary: 'A subtest has no `igt_describe`',
  explanation:
    'In a file under no config, neither a subtest nor a group around it has an `igt_describe`, so `--describe` ' +
    'says nothing about it. In a loop, each round needs its own.',
  example: {
    language: 'c',
    path: 'other/gate.c',
    text: `
int igt_main()
{
	igt_subtest("wait") { }
}`,
  },
  fix: 'add one.',
  checkCode,
});

function checkCode({ source, configs, reading, functions }: CodeContext): RuleReport[] {
  if (configs.length) return [];
  return reading.events
    .filter(({ kind }) => kind === 'undescribed')
    .map(({ span, name }) => ({
      span,
      problem: `The subtest ${quote(name!)} has no description.`,
      advice: 'Put an igt_describe() before it.',
      fixes: () => {
        const call = functions.calls.find(({ body, at }) => body.span(at).start === span.start);
        return call ? fixesFor(source, call) : [];
      },
    }));
}

function fixesFor({ text }: Source, { body, at, block }: Call): Fix[] {
  const { start } = body.span(at);
  const margin = text.slice(lineStart(text, start), start);
  const eol = endOfLine(text);
  const edits = [insert(start, `igt_describe("${BLANK}");${margin.trim() ? ' ' : eol + margin}`)];
  const before = body.kinds[at - 1];
  if (before !== Kind.semicolon && before !== Kind.openBrace && before !== Kind.closeBrace) {
    // It is the whole body of a loop or condition, which now needs braces.
    if (!block || ![at - 1, at, block.last].every((index) => body.isWritten(index)) || body.is(block.last + 1, 'else'))
      return [];
    const closing = margin.trim() ? ' }' : `${eol}${margin.replace(/\t$| {1,8}$/, '')}}`;
    edits.push(insert(body.span(at - 1).end, ' {'), insert(body.span(block.last).end, closing));
  }
  return [{ title: 'Add an igt_describe', edits }];
}
