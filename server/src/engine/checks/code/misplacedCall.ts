import type { ListingEvent } from '../../code/model';
import { Kind } from '../../code/source/scanner';
import { argumentsOf, blocksAround, type Call, spanOfCall } from '../../code/view/body';
import type { Functions } from '../../code/view/functions';
import { usesOf } from '../../code/view/variables';
import type { Span } from '../../text/span';
import { type BlockKind, DESCRIBES, outcomeOf } from '../../code/igtMacros';
import { quoteCode } from '../../../../../common/src/words';
import type { CodeContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const misplacedCall = defineRule({
  code: 'misplaced-call',
  severity: 'warning',
  summary: 'libigt refuses this call here',
  explanation:
    'An IGT block, skip or assertion stands where libigt refuses it: inside the wrong block, or outside all ' +
    'fixtures and subtests. That includes a macro that expands to a skip inside `igt_fork`, and a function that ' +
    'reaches a skip or assertion while the test lists its subtests, such as `drm_open_driver()` outside a fixture. ' +
    'A function that skips inside a fork is not reported, as the parent has usually checked the same thing. A ' +
    '`return` out of a subtest or fixture is, since libigt then takes all that follows to be inside it. Where ' +
    'listing the subtests certainly aborts, as after a forgotten pair of braces, this is an error.',
  example: {
    language: 'c',
    text: `
/**
 * SUBTEST: wait
 * Description: Wait for the fence.
 */

int igt_main()
{
	igt_subtest("wait")
		igt_dynamic("tile-0") { }
}`,
  },
  fixByHand: 'here, use `igt_subtest_with_dynamic`. The message says what fits.',
  checkCode,
});

function checkCode(context: CodeContext): RuleReport[] {
  // Several skips may come from one macro, and several events from one call.
  const reports = [...outsideBlocks(context), ...insideBlocks(context), ...returnsFromBlocks(context)];
  return [...new Map(reports.toReversed().map((report) => [report.span.start, report])).values()];
}

type Action = BlockKind | 'skip' | 'describe';
type Place = BlockKind | 'simple';

const PLACE_NAMES: Partial<Record<Place, string>> = {
  subtest: 'an igt_subtest',
  container: 'an igt_subtest_with_dynamic',
  dynamic: 'an igt_dynamic',
  fixture: 'an igt_fixture',
  fork: 'an igt_fork',
  multiFork: 'an igt_multi_fork',
  simple: 'igt_simple_main',
};

const SUBTEST_RULE = {
  subtest: 'Move it out, or use igt_dynamic in an igt_subtest_with_dynamic.',
  container: 'Move it out, or use igt_dynamic.',
  fixture: 'Move it after the fixture.',
  simple: 'Use igt_main for a test with subtests.',
};
const IN_CHILD = 'Check this before the fork.';
const FORK_RULE = { fixture: 'Move it into a subtest, or use igt_fork_helper.', fork: 'Fork from the parent instead.' };

/** Where libigt refuses each action, and what to do then. */
const REFUSALS: Partial<Record<Action, Partial<Record<Place, string>>>> = {
  subtest: SUBTEST_RULE,
  container: SUBTEST_RULE,
  fixture: {
    subtest: 'Move it before the subtest.',
    container: 'Move it before the subtest.',
    fixture: 'Merge the two fixtures.',
    simple: 'Drop the fixture and keep its body.',
  },
  group: { simple: SUBTEST_RULE.simple },
  dynamic: {
    subtest: 'Change that to igt_subtest_with_dynamic.',
    dynamic: 'Move it after the outer one.',
    fixture: 'Move it into an igt_subtest_with_dynamic.',
    simple: 'Use igt_main and igt_subtest_with_dynamic.',
  },
  describe: { container: 'Describe the subtest instead.' },
  fork: FORK_RULE,
  multiFork: { ...FORK_RULE, multiFork: FORK_RULE.fork },
  skip: { fork: IN_CHILD, multiFork: IN_CHILD },
};

function actionOf({ name, block }: Call): Action | undefined {
  return block?.kind ?? (DESCRIBES.has(name) ? 'describe' : outcomeOf(name) === 'skip' ? 'skip' : undefined);
}

/** Blocks and skips that stand inside a block where libigt refuses them, directly or through a helper. */
function insideBlocks({ source, functions }: CodeContext): RuleReport[] {
  return functions.calls.flatMap((call) => {
    if (!call.within && !call.body.name.startsWith('igt_simple_main')) return [];
    const own = actionOf(call);
    for (const culprit of own ? [call] : functions.certainBlocksOf(call.name)) {
      const action = actionOf(culprit)!;
      const place = refusingPlace(call, action);
      if (!place) continue;
      const span = spanOfCall(call);
      const verb =
        own && call.body.isWritten(call.at) ? 'stands' : `runs ${action === 'skip' ? 'a skip' : culprit.name}`;
      const outcome =
        action === 'skip' && call.name !== 'igt_skip'
          ? '. When its check calls for a skip, libigt aborts instead'
          : ', where libigt refuses it';
      const problem = `${quoteCode(source.slice(span))} ${verb} inside ${PLACE_NAMES[place]}${outcome}.`;
      return { span, problem, advice: REFUSALS[action]![place] };
    }
    return [];
  });
}

function refusingPlace(call: Call, action: Action): Place | undefined {
  const isOuter = action === 'subtest' || action === 'container' || action === 'fixture' || action === 'describe';
  const around = blocksAround(call);
  // Without braces, a macro in between may be a whole statement that ends the block.
  const sure = around.filter(
    ({ body, end }) => !isOuter || body.kinds[end + 1] === Kind.openBrace || end + 1 === call.at,
  );
  const places: Place[] = sure.map(({ block }) => block!.kind);
  if (call.body.name.startsWith('igt_simple_main')) places.push('simple');
  const place = places.find((each) => REFUSALS[action]?.[each]);
  return action === 'dynamic' && place !== 'dynamic' && places.includes('container') ? undefined : place;
}

const NEVER_RETURNS = /^(?:igt_(?:skip|success|fail|exit)|_?exit|abort)$/;

function returnsFromBlocks({ functions }: CodeContext): RuleReport[] {
  return functions.bodies.flatMap((body) => {
    const blocks = body.calls.filter(({ block }) => block);
    return (blocks.length ? usesOf(body, ['return']) : []).flatMap((at) => {
      const kind = blocks.findLast(({ end, block }) => end < at && at <= block!.last)?.block!.kind;
      if (kind !== 'subtest' && kind !== 'container' && kind !== 'dynamic' && kind !== 'fixture') return [];
      const before = body.calls.find(({ end }) => end === at - 2);
      if (before && NEVER_RETURNS.test(before.name) && body.kinds[before.at - 1] !== Kind.closeParen) return [];
      return {
        span: body.span(at),
        problem: `"return" leaves ${PLACE_NAMES[kind]} without ending it, so libigt records no result and aborts later.`,
        advice: kind === 'fixture' ? 'Use igt_require() or an "if".' : 'Use igt_skip(), igt_success() or an "if".',
      };
    });
  });
}

const INTO_FIXTURE = 'Move it into an igt_fixture.';
const OUTSIDE: Partial<Record<ListingEvent['kind'], [problem: string, advice: string]>> = {
  skip: ['any fixture or subtest, where libigt aborts instead of skipping', INTO_FIXTURE],
  fail: ['any fixture or subtest, where libigt aborts instead of failing', INTO_FIXTURE],
  maySkip: ['any fixture or subtest. When its check calls for a skip, libigt aborts instead', INTO_FIXTURE],
  mayFail: ['any fixture or subtest. When its check fails, libigt aborts instead of failing a subtest', INTO_FIXTURE],
  dynamic: ['any subtest', 'Put it inside an igt_subtest_with_dynamic.'],
  fork: ['any subtest, where libigt refuses to fork', 'Move it into a subtest, or use igt_fork_helper.'],
};

/** What listing the subtests runs into. */
function outsideBlocks({ source, reading, functions }: CodeContext): RuleReport[] {
  const checkIn = (name: string): ListingEvent['kind'] => {
    const check = functions.certainCheckOf(name);
    return !check ? 'unfollowed' : outcomeOf(check.name) === 'skip' ? 'maySkip' : 'mayFail';
  };
  return reading.events.flatMap(({ kind, span, name }) => {
    const happens = kind === 'unfollowed' ? checkIn(name!) : kind;
    const [where, advice] = OUTSIDE[happens] ?? [];
    if (!where) return [];
    const verb = name ? `reaches ${/skip/i.test(happens) ? 'a skip' : 'an assertion'}` : 'stands';
    const problem = `${quoteCode(source.slice(span))} ${verb} outside ${where}.`;
    const aborts = happens === 'fork' ? certainlyForks(functions, span) : !happens.startsWith('may');
    return aborts
      ? { span, problem, advice: `Listing the subtests aborts there. ${advice}`, severity: 'error' }
      : { span, problem, advice };
  });
}

/** The number of children may be one that a fixture sets, and so zero while listing. */
function certainlyForks(functions: Functions, span: Span): boolean {
  const fork = functions.callsOf('igt_fork', 'igt_multi_fork').find((call) => spanOfCall(call).start === span.start);
  const children = fork && argumentsOf(fork)[1];
  const tokens = children ? fork.body.expanded(children) : [];
  return tokens.length === 1 && Number(tokens[0].text) > 0;
}
