import { MAINS } from '../../code/igtMacros';
import { Kind, Scan } from '../../code/source/scanner';
import type { Macro } from '../../code/source/tokens';
import type { Call } from '../../code/view/body';
import type { Functions } from '../../code/view/functions';
import { replace } from '../../text/edit';
import type { Source } from '../../text/source';
import type { Span } from '../../text/span';
import { quoteCode } from '../../../../../common/src/words';
import type { CodeContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const oldSpelling = defineRule({
  code: 'old-spelling',
  severity: 'error',
  summary: "A block macro is not spelt as this tree's library has it",
  explanation:
    'In late 2025, `igt_fixture`, `igt_subtest_group`, `igt_main` and `igt_simple_main` got parentheses, and each ' +
    "main an `int`. The compiler takes only the spelling of the tree's own `lib/igt_core.h`, so a patch that is " +
    'moved across that change, in either direction, does not build.',
  example: {
    language: 'c',
    text: `
static void prepare(void)
{
	igt_fixture {
		open_card();
	}
}`,
  },
  fix: 'respell it.',
  safeFix: 'does so.',
  checkCode,
});

function checkCode({ source, reading, functions }: CodeContext): RuleReport[] {
  const blocks = functions.callsOf('igt_fixture', 'igt_subtest_group').map((call) => ofBlock(source, functions, call));
  const all = [...blocks, reading.main && ofMain(source, functions, reading.main)];
  // A macro of the test's own may be used many times.
  return [...new Map(all.flatMap((report) => (report ? [[report.span.start, report]] : []))).values()];
}

function ofBlock(source: Source, functions: Functions, { name, body, at, end }: Call): RuleReport | undefined {
  const macro = functions.treeMacro(name);
  // In `igt_fixture (void)run();` the parentheses are those of the body.
  if (!macro || end > at + 2 || Boolean(macro.parameters) === end > at) return undefined;
  const tokens = body.expanded({ from: at, to: end + 1 });
  if (!tokens.length || tokens.some(({ path }) => path !== source.path)) return undefined;
  return respelt(source, { start: tokens[0].start, end: tokens.at(-1)!.end }, macro.parameters ? `${name}()` : name);
}

function ofMain(source: Source, functions: Functions, main: Span): RuleReport | undefined {
  const name = source.slice(main);
  const macro = MAINS.includes(name) ? functions.treeMacro(name) : undefined;
  const body = functions.bodies.find((each) => each.name === name);
  const item = functions.itemsOf(name).find((each) => each.body === body?.placed.start);
  if (!macro || !item || item.callableStart !== main.start) return undefined;

  const head = new Scan(source.text, item.start, item.body);
  const at = head.indexAt(main.start);
  const hasInt = at > 0 && head.is(at - 1, 'int');
  const hasOtherType = at > 0 && !hasInt && head.kinds[at - 1] !== Kind.directive;
  const wantsInt = hasOtherType ? false : (needsInt(functions, macro) ?? hasInt);
  const takesArguments = Boolean(macro.parameters?.length);
  const written = takesArguments ? '' : source.text.slice(main.end, head.ends[head.count - 1]).replace(/\s/g, '');
  const wanted = macro.parameters && !takesArguments ? '()' : '';
  if (!['', '()', '(void)'].includes(written) || (written === wanted && wantsInt === hasInt)) return undefined;
  const span = {
    start: hasInt ? head.starts[at - 1] : main.start,
    end: takesArguments ? main.end : head.ends[head.count - 1],
  };
  return respelt(source, span, `${wantsInt ? 'int ' : ''}${name}${wanted}`);
}

/** Whether what a main macro expands to starts with a function's name, and not with a type. */
function needsInt(functions: Functions, macro: Macro): boolean | undefined {
  const seen = new Set([macro]);
  for (const { body } of seen) {
    const first = body[0]?.text ?? '';
    const inner = functions.treeMacro(first);
    if (inner) seen.add(inner);
    else if (['static', 'int', 'void'].includes(first)) return false;
    else if (body[1]?.text === '(' && !first.startsWith('__')) return true;
  }
  return undefined;
}

function respelt(source: Source, span: Span, spelling: string): RuleReport {
  const written = source.slice(span);
  return {
    span,
    problem: `${quoteCode(written)} does not compile in this tree, whose library spells it ${quoteCode(spelling)}.`,
    fixes: () => [{ title: `Change to ${spelling}`, edits: [replace(span, spelling)], safe: !written.includes('/') }],
  };
}
