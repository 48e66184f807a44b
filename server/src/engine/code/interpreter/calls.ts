import { getOrSet } from '../../text/collections';
import type { FileSpan } from '../../text/span';
import { BUDGETS, OverBudget, Stuck } from '../budgets';
import type { Item } from '../source/fileIndex';
import { getPrelude } from '../source/prelude';
import type { CallExpression } from '../syntax/ast';
import { MODULE_TESTS } from '../igtMacros';
import { execute } from './control';
import { convert, evaluate, merge, store } from './expressions';
import type { Globals, TopLevel } from './globals';
import { IGT_FUNCTIONS } from './igtFunctions';
import { isSystemFunction, LIBC } from './libc';
import { Cell } from './memory';
import { type Frame, Scope } from './scope';
import { OPAQUE, type Type } from './types';
import { decayed, resolveType } from './typing';
import { FunctionValue, type Value } from './values';

interface Definition {
  globals: Globals;
  item: Item;
}

export function call(node: CallExpression, scope: Scope, valueUsed: boolean): Value {
  const { machine } = scope;
  const name = node.callee.kind === 'name' && !scope.local(node.callee.name) ? node.callee.name : undefined;
  const intrinsic = name === undefined ? undefined : IGT_FUNCTIONS.get(name);
  if (intrinsic) return intrinsic(node, scope);

  const callee = evaluate(node.callee, scope);
  const args = node.args.map((argument) => evaluate(argument, scope));
  const target = callee instanceof FunctionValue ? callee : undefined;
  const called = target?.name ?? name;
  if (machine.observer?.skipsCall(called, target, args, scope)) return undefined;

  const builtIn = called === undefined || target?.item?.body ? undefined : LIBC.get(called.replace(/^__builtin_/, ''));
  if (builtIn) return builtIn(machine, args, node, scope);
  // A module test's name needs none of the helpers that set the module up.
  if (machine.listing.isTrusting && !(target?.item?.body && lists(target.item))) return void machine.clobber(args);
  const definition = target && definitionOf(target);
  if (definition) return enter(target.name, definition, args, node.span);

  machine.clobber(args);
  const isVariable = !target && (name === undefined || scope.find(name) instanceof Cell);
  // What is declared but defined nowhere comes from another library, unless it is a helper still to be written.
  const external = target ? !target.item?.isStatic && (valueUsed || machine.inLibrary(target.item!)) : false;
  const macroLike = valueUsed && !target && /^[A-Z_]/.test(called ?? '');
  const harmless = !isVariable && (external || macroLike || isSystemFunction(called!));

  if (!harmless && !machine.isStatic && !machine.inLibraryCall) machine.lose();
  return undefined;
}

/** Loops call the same function of the library thousands of times. */
const linked = new WeakMap<FunctionValue, Definition | undefined>();

export function definitionOf(callee: FunctionValue): Definition | undefined {
  const { name, globals, item } = callee;
  if (!item) return undefined;
  if (item.body || item.callable !== name) return { globals, item };
  return getOrSet(linked, callee, () => definitionElsewhere(name, { globals, item }));
}

function definitionElsewhere(name: string, { globals, item }: Definition): Definition | undefined {
  const other = item.isStatic ? undefined : globals.machine.link(name, item, globals);
  const defined = other?.unit.items(name).find((candidate) => candidate.body);
  if (defined) return { globals: other!, item: defined };
  const fallback = getPrelude().fallbacks.items.get(name)?.[0];
  return fallback?.body ? { globals, item: fallback } : undefined;
}

export function returnTypeOf({ name, globals, item }: FunctionValue): Type {
  const top = item && globals.topLevels(item).find(({ head }) => head.some((token) => token.text === name));
  const type = top?.declaration().declarators.find((declarator) => declarator.name === name)?.type;
  return type?.kind === 'function' ? resolveType(type.returns, globals.scope) : OPAQUE;
}

function lists(item: Item): boolean {
  return /\bigt_(?:subtest(?!_name)|kunit\b|kselftests\b)/.test(item.file.text.slice(item.start, item.end));
}

function enter(name: string, { globals, item }: Definition, args: Value[], span: FileSpan): Value {
  const { machine } = globals;
  const run = (): Value => {
    machine.entered(globals);
    const top = globals.definition(name, item);
    if (!top) throw new Stuck(`no definition of ${name}`);
    return invoke(name, top, globals, args, span);
  };
  if (!machine.inLibrary(item)) return run();
  if (MODULE_TESTS.has(name)) return machine.listing.trusting(run);
  if (lists(item) || args.some((argument) => argument instanceof FunctionValue)) return run();
  return machine.contained(run, args, () => {
    if (machine.listing.certain) machine.listing.events.add('unfollowed', span, name);
  });
}

export function invoke(name: string, top: TopLevel, globals: Globals, args: Value[], span?: FileSpan): Value {
  const { machine } = globals;
  const signature = top.declaration().declarators.at(0)?.type;
  if (signature?.kind !== 'function' || !top.body) throw new Stuck(`a broken head of ${name}`);
  const parameters = signature.parameters.filter((parameter) => parameter.name);
  if (args.length < parameters.length) throw new Stuck(`too few arguments for ${name}`);
  const frame: Frame = {
    name,
    call: span,
    head: top.head,
    body: top.body,
    parameters,
    results: [],
    rest: args.slice(parameters.length),
  };
  const scope = new Scope(globals, undefined, frame);
  parameters.forEach((parameter, index) => {
    const cell = machine.memory.allocate(decayed(resolveType(parameter.type, scope)), undefined);
    store(machine, cell, args[index]);
    scope.define(parameter.name, cell);
  });
  runFunction(scope);
  if (frame.results.length === 0) return undefined;
  return convert(machine, merge(machine, frame.results), resolveType(signature.returns, scope));
}

export function runFunction(scope: Scope): void {
  const { frames, paths } = scope.machine;
  if (frames.length >= BUDGETS.depth) {
    throw scope.machine.inLibraryCall ? new Stuck('deep recursion') : new OverBudget('calls nested too deeply');
  }
  const { level } = paths;
  frames.push(scope.frame!);
  if (paths.arrive('return', level, execute(scope.frame!.body, scope)) || paths.level > level)
    throw new Stuck('a jump to nowhere');
  frames.pop();
}
