import { Stuck } from '../budgets';
import type { Token } from '../source/tokens';
import type { Block, Expression, IgtBlock, Label, Lazy, Loop, Statement } from '../syntax/ast';
import { binary } from './arithmetic';
import { declare } from './declarations';
import { discard, evaluate } from './expressions';
import type { StepRole } from './machine';
import { Cell } from './memory';
import type { Flow } from './paths';
import type { Scope } from './scope';
import { toBigInt, truth, type Value } from './values';

/** The rounds of a loop with an unknown exit that are followed one by one, before its variables become unknown. */
const DOUBTFUL_ROUNDS = 64;

/** A subtest's own loops are long, and are followed only to see what they call. */
const ROUNDS_IN_A_BODY = 3;

export function execute(statement: Statement, scope: Scope): Flow {
  const { machine } = scope;
  machine.meter.step();
  switch (statement.kind) {
    case 'if': {
      const { then, otherwise } = statement;
      const holds = truth(observed(statement.test, statement.tokens, scope, 'condition'));
      if (holds !== undefined) return holds ? execute(then, scope) : otherwise && execute(otherwise, scope);
      return executeEither(then, otherwise, scope);
    }
    case 'expression':
      observed(statement.expression, statement.tokens, scope, 'statement');
      return undefined;
    case 'block': {
      const statements = statement.statements();
      statement.declares ??= statements.some(({ kind }) => kind === 'declare');
      return runStatements(statements, statement.declares ? scope.inner() : scope);
    }
    case 'jump':
      return statement.to;
    case 'loop':
      return runLoop(statement, scope);
    case 'declare': {
      const done = machine.observer?.step?.(statement.tokens, scope, 'declaration');
      declare(statement.declaration(), scope);
      return void done?.();
    }
    case 'switch':
      return runSwitch(observed(statement.value, statement.tokens, scope, 'condition'), statement.body, scope);
    case 'return': {
      const value = statement.value && observed(statement.value, statement.tokens, scope, 'result');
      scope.frame?.results.push(value instanceof Cell ? snapshot(value, scope) : value);
      return 'return';
    }
    case 'igt':
      return machine.listing.block(statement, scope);
    case 'label':
      return undefined;
    case 'broken':
      throw new Stuck('a broken statement');
  }
}

function observed(expression: Lazy<Expression>, tokens: Token[], scope: Scope, role: StepRole): Value {
  const done = scope.machine.observer?.step?.(tokens, scope, role);
  const value = role === 'statement' ? void discard(expression(), scope) : evaluate(expression(), scope);
  done?.();
  return value;
}

/** Apart from `execute`, since a closure there would cost every statement an allocation. */
function executeEither(then: Statement, otherwise: Statement | undefined, scope: Scope): Flow {
  return scope.machine.paths.either(() => execute(then, scope), otherwise && (() => execute(otherwise, scope)));
}

function snapshot(value: Cell, { machine: { memory } }: Scope): Cell {
  const copy = memory.allocate(value.type, undefined);
  memory.copy(copy, value);
  return copy;
}

function isGoto(flow: Flow): flow is string {
  return typeof flow === 'string' && flow !== 'continue' && flow.startsWith('goto');
}

function runStatements(
  statements: readonly Statement[],
  scope: Scope,
  entry?: Flow,
  level = scope.machine.paths.level,
): Flow {
  const flow = runOnce(statements, scope, entry, level);
  return scope.machine.paths.level === level ? flow : runAgain(statements, scope, flow, level);
}

/** A goto that may have gone back makes a loop, which is run until it teaches nothing new. */
function runAgain(statements: readonly Statement[], scope: Scope, flow: Flow, level: number): Flow {
  const { paths, memory } = scope.machine;
  const end: Label = { kind: 'label', name: 'end' };
  for (let changing = true; ;) {
    const again = statements.find(
      (statement): statement is Label => statement.kind === 'label' && paths.awaits(statement.name, level),
    );
    if (!again) return paths.arrive(end, level, flow);
    paths.mayJump(flow ?? end);
    paths.arrive(again.name, level, undefined);
    flow = undefined;
    if (!changing) continue;
    const [mark, clock] = [memory.mark(), memory.clock];
    flow = runOnce(statements, scope, again.name, level);
    changing = memory.forgetSince(mark, clock);
  }
}

function runOnce(statements: readonly Statement[], scope: Scope, entry: Flow, level: number): Flow {
  const { paths, meter } = scope.machine;
  let flow = entry;
  let reached = entry === undefined;
  for (let index = 0; index < statements.length; index++) {
    const statement = statements[index];
    if (statement.kind === 'label')
      flow = paths.arrive(isGoto(statement.name) ? statement.name : statement, level, flow);
    else if (flow === undefined) {
      reached = true;
      flow = execute(statement, scope);
      if (isGoto(flow)) {
        meter.step(statements.length >> 3);
        const label = indexOfLabel(statements, flow);
        if (label >= 0 && label < index) index = label - 1;
      } else if (flow && paths.level === level) return flow;
    } else if (statement.kind === 'declare' && (reached || !isGoto(entry)))
      declare(statement.declaration(), scope, true);
    else if (statement.kind === 'broken') execute(statement, scope);
  }
  return flow;
}

function indexOfLabel(statements: readonly Statement[], name: string): number {
  return statements.findIndex((statement) => statement.kind === 'label' && statement.name === name);
}

function runLoop({ start, test, step, body, testsFirst, testTokens, stepTokens }: Loop, outer: Scope): Flow {
  const { machine } = outer;
  const { paths, memory, meter } = machine;
  const scope = start?.kind === 'declare' ? outer.inner() : outer;
  if (start) execute(start, scope);
  const { level } = paths;
  // Only one loop at a time gets the full count, or nested ones would take its power.
  const hurried = machine.observer?.inBody;
  let patience = paths.inDoubt || hurried ? 1 : DOUBTFUL_ROUNDS;
  let flow: Flow;
  for (let round = 0; ; round++) {
    meter.step();
    const roundLevel = paths.level;
    const mark = memory.mark();
    const { clock } = memory;
    if (hurried && round >= ROUNDS_IN_A_BODY) paths.mayJump('break');
    if (test && (testsFirst || round > 0)) {
      const holds = truth(observed(test, testTokens, scope, 'condition'));
      if (holds === false) break;
      if (holds === undefined) paths.mayJump('break');
    }
    if ((flow = paths.arrive('continue', level, execute(body, scope)))) break;
    if (step) observed(step, stepTokens, scope, 'statement');
    // Once a round teaches nothing new, further rounds would repeat it.
    if (paths.level > roundLevel && patience-- <= 0 && !memory.forgetSince(mark, clock)) break;
  }
  return paths.arrive('break', level, flow);
}

function isInteger(value: Value): boolean {
  return typeof value === 'number' || toBigInt(value) !== undefined;
}

function runSwitch(value: Value, body: Block, scope: Scope): Flow {
  const { paths, meter } = scope.machine;
  const { level } = paths;
  const statements = body.statements();
  meter.step(statements.length >> 2);
  let fallback: Label | undefined;
  let entry: Label | undefined;
  for (const label of statements) {
    if (label.kind === 'broken') execute(label, scope);
    if (label.kind !== 'label') continue;
    if (label.name === 'default') fallback = label;
    if (!label.from) continue;
    const from = evaluate(label.from(), scope);
    const to = label.to ? evaluate(label.to(), scope) : from;
    if (!isInteger(value) || !isInteger(from) || !isInteger(to)) paths.mayJump(label);
    else if (truth(binary('>=', value, from)) && truth(binary('<=', value, to))) {
      entry = label;
      break;
    }
  }
  return paths.arrive('break', level, runStatements(statements, scope.inner(), entry ?? fallback ?? 'break', level));
}

/** IGT's block macros are loops of one round, so `break` and `continue` end them. */
export function runBody({ body }: IgtBlock, scope: Scope): Flow {
  const { paths } = scope.machine;
  const { level } = paths;
  return paths.arrive('break', level, paths.arrive('continue', level, execute(body, scope)));
}

/** GNU C's `({ ... })`. */
export function runStatementExpression(block: Block, outer: Scope): Value {
  const statements = block.statements();
  const last = statements.at(-1);
  const scope = outer.inner();
  const { level } = scope.machine.paths;
  const flow = runStatements(last?.kind === 'expression' ? statements.slice(0, -1) : statements, scope);
  if (flow || scope.machine.paths.level > level) throw new Stuck('a jump out of an expression');
  return last?.kind === 'expression' ? observed(last.expression, last.tokens, scope, 'result') : undefined;
}
