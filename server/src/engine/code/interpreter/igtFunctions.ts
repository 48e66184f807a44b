import { Stuck } from '../budgets';
import type { CallExpression } from '../syntax/ast';
import { evaluate } from './expressions';
import { formatText } from './format';
import type { Scope } from './scope';
import { stringAtPointer } from './strings';
import { truth, type Value } from './values';

/** These get their arguments unevaluated, as the macros that most of them are. */
type Intrinsic = (call: CallExpression, scope: Scope) => Value;

/** Ends a run that has listed all it will. */
export class Exit {}

function values(call: CallExpression, scope: Scope): Value[] {
  return call.args.map((argument) => evaluate(argument, scope));
}

/** Listing is taken to pass every check: a binary that did not would list nothing. */
function check(outcome: 'skip' | 'fail', passesIf: boolean): Intrinsic {
  return (call, scope) => {
    const holds = call.args.length > 0 ? truth(evaluate(call.args[0], scope)) : passesIf;
    const [condition] = call.args;
    // `igt_assert(pointer)` on a parameter guards against misuse, and does not depend on the machine.
    const guardsParameter =
      outcome === 'fail' &&
      condition?.kind === 'name' &&
      scope.frame?.parameters.some(({ name }) => name === condition.name);
    if (holds !== passesIf && !(holds === undefined && guardsParameter))
      scope.machine.listing.mayEnd(outcome, call, holds !== undefined);
    return undefined;
  };
}

function ending(outcome: 'skip' | 'fail' | 'abort'): Intrinsic {
  return (call, scope) => {
    const { listing, observer } = scope.machine;
    if (outcome !== 'abort') listing.mayEnd(outcome, call, true);
    if (!scope.machine.paths.inDoubt && !observer) throw new Stuck('listing fails');
    return undefined;
  };
}

const exit: Intrinsic = (_, { machine }) => {
  if (machine.inLibraryCall || machine.observer) return undefined;
  if (!machine.paths.inDoubt) throw new Exit();
  machine.listing.mayHaveExited = true;
  return undefined;
};

const log: Intrinsic = (call, scope) => {
  if (!scope.machine.inLibraryCall) for (const argument of call.args) evaluate(argument, scope);
  return undefined;
};

const nothing: Intrinsic = () => undefined;

export const IGT_FUNCTIONS: ReadonlyMap<string, Intrinsic> = new Map(
  Object.entries<Intrinsic>({
    igt_describe: (call, scope) =>
      void scope.machine.listing.describe(stringAtPointer(scope.machine, values(call, scope)[0]), call.span),
    igt_describe_f: (call, scope) =>
      void scope.machine.listing.describe(formatText(scope.machine, values(call, scope)), call.span),
    igt_only_list_subtests: (_, { machine }) => (machine.observer ? undefined : 1),
    igt_can_fail: (_, { machine }) => (machine.observer ? undefined : 0),
    igt_assert: check('fail', true),
    igt_assert_f: check('fail', true),
    igt_require: check('skip', true),
    igt_require_f: check('skip', true),
    igt_skip_on: check('skip', false),
    igt_skip_on_f: check('skip', false),
    igt_skip: ending('skip'),
    __igt_skip_check: ending('skip'),
    igt_fail: ending('fail'),
    __igt_fail_assert: ending('fail'),
    __igt_abort: ending('abort'),
    abort: ending('abort'),
    igt_exit: exit,
    exit,
    _exit: exit,
    igt_debug: log,
    igt_info: log,
    igt_warn: log,
    igt_critical: log,
    igt_log: log,
    igt_skip_on_simulation: nothing,
    __igt_assert_in_outer_scope: nothing,
    igt_subtest_init: nothing,
    igt_subtest_init_parse_opts: nothing,
    igt_simple_init: nothing,
    igt_simple_init_parse_opts: nothing,
  }),
);
