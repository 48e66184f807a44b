import { Kind } from '../../code/source/scanner';
import { type Call, spanOfCall } from '../../code/view/body';
import type { BlockKind } from '../../code/igtMacros';
import { type Edit, type Fix, insert, replace } from '../../text/edit';
import { lineStart } from '../../text/lines';
import type { Source } from '../../text/source';
import { quoteCode } from '../../../../../common/src/words';
import type { CodeContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const emptyBlock = defineRule({
  code: 'empty-block',
  severity: 'warning',
  summary: 'A subtest or fixture is followed by a semicolon',
  explanation:
    'A subtest, dynamic subtest or fixture is followed by `;`. That is its whole body, so it always passes, and ' +
    'the code meant for it runs outside it. Write `{ }` for a body that is empty on purpose.',
  example: {
    language: 'c',
    text: `
/**
 * SUBTEST: wait
 * Description: Wait for the fence.
 */

int igt_main()
{
	igt_subtest_with_dynamic("wait") {
		igt_dynamic("idle");
			wait_idle();
	}
}`,
  },
  fix: 'remove the `;`, where a statement follows that can be the body.',
  checkCode,
});

const EFFECTS: Partial<Record<BlockKind, string>> = {
  subtest: 'tests nothing',
  container: 'tests nothing',
  dynamic: 'tests nothing',
  fixture: 'does nothing',
};

function checkCode({ source, functions }: CodeContext): RuleReport[] {
  return functions.calls.flatMap((call) => {
    const { body, end, block } = call;
    const effect = block && EFFECTS[block.kind];
    if (!effect || body.kinds[end + 1] !== Kind.semicolon) return [];
    // A macro that expands to nothing in this build may stand before the semicolon.
    const between = source.text.slice(body.span(end).end, body.span(end + 1).start);
    if (/\w/.test(between.replace(/\/\*[^]*?\*\/|\/\/.*/g, ''))) return [];
    const span = spanOfCall(call);
    return {
      span,
      problem: `${quoteCode(source.slice(span))} is followed by ";", so it ${effect}.`,
      advice: 'Remove the ";", or give it a body.',
      fixes: () => fixesFor(source, call),
    };
  });
}

function fixesFor(source: Source, { body, at, end }: Call): Fix[] {
  const next = end + 2;
  const canBeBody =
    body.kinds[next] !== Kind.closeBrace &&
    !/^(?:else$|igt_(?:subtest|fixture|describe|dynamic))/.test(body.text(next));
  if (!body.isWritten(end + 1) || !canBeBody) return [];
  const edits: Edit[] = [replace(body.span(end + 1), '')];
  const [head, statement] = [at, next].map((index) => body.span(index).start);
  const margin = (offset: number): string => source.text.slice(lineStart(source.text, offset), offset);
  if (body.kinds[next] !== Kind.openBrace && margin(statement) === margin(head)) edits.push(insert(statement, '\t'));
  return [{ title: 'Remove the ";"', edits }];
}
