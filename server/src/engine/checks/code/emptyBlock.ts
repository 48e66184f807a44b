import { Kind } from '../../code/source/scanner';
import { type Body, type Call, spanOfCall } from '../../code/view/body';
import type { Functions } from '../../code/view/functions';
import { isParameter } from '../../code/view/variables';
import type { BlockKind } from '../../code/igtMacros';
import { type Edit, type Fix, insert, replace } from '../../text/edit';
import { lineStart } from '../../text/lines';
import type { Source } from '../../text/source';
import { escapeRegExp, quoteCode } from '../../../../../common/src/words';
import type { CodeContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';
import { declarationOf } from './declarations';

export const emptyBlock = defineRule({
  code: 'empty-block',
  severity: 'warning',
  summary: 'A block has no body, or no dynamic subtest',
  explanation:
    'A subtest, dynamic subtest, fixture, group or fork is followed by `;`. That is its whole body, and the code ' +
    'meant for it runs outside it. Or an `igt_subtest_with_dynamic` reaches no `igt_dynamic`, so that it can ' +
    'never pass. Write `{ }` for a body that is empty on purpose.',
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
  group: 'groups nothing',
  fork: 'forks children that do nothing',
  multiFork: 'forks children that do nothing',
  helper: 'forks a child that does nothing',
};

function checkCode(context: CodeContext): RuleReport[] {
  return [...withoutBody(context), ...withoutDynamic(context)];
}

function withoutBody({ source, functions }: CodeContext): RuleReport[] {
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

const DYNAMIC_IN_MACRO = /^[ \t]*#[ \t]*define(?:.*\\\r?\n)*.*\bigt_dynamic/m;

function withoutDynamic({ source, functions }: CodeContext): RuleReport[] {
  const containers = functions.calls.filter(({ block }) => block?.kind === 'container');
  if (!containers.length) return [];
  const starters = functions.withCallers(functions.callsOf('igt_dynamic', 'igt_dynamic_f'));
  // Any call may be one through a pointer to such a function, or of one that a macro defines.
  const hasHiddenStarter = (): boolean =>
    DYNAMIC_IN_MACRO.test(source.text) ||
    [...starters].some((name) => new RegExp(`[=,({&?:]\\s*${escapeRegExp(name)}\\s*[,;:)}]`).test(source.text));

  return containers.flatMap((call) => {
    const { body, end, block } = call;
    const names = new Set<string>();
    for (let at = end + 1; at <= block!.last; at++) {
      if (body.kinds[at] !== Kind.word) continue;
      if (body.is(at + 1, '(') && (body.isMember(at) || isVariable(functions, body, at))) return [];
      names.add(body.text(at));
    }
    const mayStart = (name: string): boolean => starters.has(name) || /^igt_(?:dynamic|skip$)/.test(name);
    if (!names.size || [...names].some(mayStart) || body.is(block!.last + 1, 'else')) return [];
    // Forgotten braces are one mistake, which `misplaced-call` reports.
    if (!body.is(end + 1, '{') && mayStart(body.text(block!.last + 1))) return [];
    const isConditional = /^\s*#/m.test(source.slice(body.span(end, block!.last)));
    if (isConditional || hasHiddenStarter() || functions.mayStartDynamic([...names])) return [];
    const span = spanOfCall(call);
    return {
      span,
      problem: `${quoteCode(source.slice(span))} starts no dynamic subtest, so it can never pass.`,
      advice: 'Put its checks into an igt_dynamic, or use igt_subtest.',
    };
  });
}

function isVariable(functions: Functions, body: Body, at: number): boolean {
  const declaration = declarationOf(functions, body, at);
  return declaration ? !declaration.body.is(declaration.at + 1, '(') : isParameter(body, body.text(at));
}

function fixesFor(source: Source, { body, at, end, block }: Call): Fix[] {
  const next = end + 2;
  const canBeBody =
    (block!.kind !== 'group' || body.kinds[next] === Kind.openBrace) &&
    body.kinds[next] !== Kind.closeBrace &&
    !/^(?:else$|igt_(?:subtest|fixture|describe|dynamic|waitchildren|stop_helper))/.test(body.text(next));
  if (!body.isWritten(end + 1) || !canBeBody) return [];
  const edits: Edit[] = [replace(body.span(end + 1), '')];
  const [head, statement] = [at, next].map((index) => body.span(index).start);
  const margin = (offset: number): string => source.text.slice(lineStart(source.text, offset), offset);
  if (body.kinds[next] !== Kind.openBrace && margin(statement) === margin(head)) edits.push(insert(statement, '\t'));
  return [{ title: 'Remove the ";"', edits }];
}
