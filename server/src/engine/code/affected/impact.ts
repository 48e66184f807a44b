// Which subtests of one test differ between two versions, by the facts that their listings give.
import { isValidName } from '../../../../../common/src/names';
import { BUDGETS, OverBudget, Stuck } from '../budgets';
import { Machine } from '../interpreter/machine';
import { NameSet } from '../interpreter/patterns';
import { findMain, runMain, stuckOrRethrow } from '../interpreter/program';
import { BuildGuess } from '../source/build';
import type { Text } from '../source/text';
import { tokenize } from '../source/tokens';
import type { Fact, TestVersion } from './inputs';
import { MAIN, STARTUP } from './parts';
import { NEW, plainReason, type Reason, reasonThrough } from './reasons';
import { better, type Cause } from './spread';
import { BODY, Trace } from './trace';

/** Which subtests of one test the changes can affect. */
export interface Impact {
  /** Its subtests, if they are certain. */
  names?: string[];
  reasonFor(subtest: string): Reason | undefined;
  /** Set if subtests whose names are not known may be affected. */
  reasonForUnknown?: Reason;
}

export const wholly = (reason: Reason): Impact => ({ reasonFor: () => reason, reasonForUnknown: reason });

export const betterReason = (a: Reason | undefined, b: Reason | undefined): Reason | undefined =>
  a && (a.direct || !b?.direct) ? a : b;

const AT_EXIT = /\b(?:igt_install_exit_handler|atexit|on_exit)\s*\(\s*&?(\w+)/g;
const UNSEEN_DIRECTIVE = /^\s*#\s*(?:include|pragma(?!\s+GCC\s+diagnostic))/m;

function traceOf(version: TestVersion, build: BuildGuess): Trace {
  const { module } = version;
  const trace = new Trace(version);
  const machine = new Machine(module.unit.file, build, trace);
  const { scope, unit } = machine.root;
  const main = findMain(unit);
  if (!main || main.simple) throw new Stuck('no subtests');
  const { file, start, body } = main.item;
  const exported = module.parts
    .filter((part) => part.exported && part.kind === 'function')
    .flatMap(({ names }) => names);
  trace.begin(tokenize(file.path, file.text, start, body), [STARTUP, ...exported], scope);
  const stuck = runMain(machine, main);
  const holders = [MAIN, ...trace.holders.keys()].flatMap((name) => module.partsNamed(name));
  const isUnseen = holders.some(({ placed }) =>
    UNSEEN_DIRECTIVE.test(placed.file.text.slice(placed.start, placed.end)),
  );
  if (stuck || isUnseen || machine.ranDamaged || machine.listing.anyName)
    throw new Stuck('a listing that was not followed');
  trace.end(
    [STARTUP, ...module.files.flatMap(({ text }) => [...text.matchAll(AT_EXIT)].map(([, name]) => name))],
    scope,
  );
  return trace;
}

/**
 * `earlier` gives the other version, unless its listing certainly went as this one did. Undefined if a listing cannot be
 * followed. `fallback` is for the subtests that were not met.
 */
export function impactBySubtest(
  now: TestVersion,
  earlier: (trace: Trace) => TestVersion | undefined,
  fallback: Reason,
): Impact | undefined {
  const found = new Map<string, { name: Text; reason?: Reason; runs: number }>();
  let inAll: Reason | undefined;
  let runs = 0;
  try {
    for (let build: BuildGuess | undefined = now.module.unit.build.aside(); build; build = build.next()) {
      if (++runs > BUDGETS.configurations) throw new OverBudget('too many configurations');
      const trace = traceOf(now, build);
      const other = earlier(trace);
      const before = other ? traceOf(other, other.module.unit.build.aside(build.decide.bind(build))) : trace;
      inAll = betterReason(inAll, reasonIn(before.shared, trace.shared, now));
      for (const [key, { name, certain, facts }] of trace.subtests) {
        const old = before.subtests.get(key);
        const known = found.get(key);
        const reason = betterReason(known?.reason, old ? reasonIn(old.facts, facts, now) : NEW);
        found.set(key, { name, reason, runs: (known?.runs ?? 0) + Number(certain) });
      }
    }
  } catch (error) {
    stuckOrRethrow(error);
    return undefined;
  }
  if (!found.size) return undefined;
  const patterns = [...found.values()]
    .filter(({ name }) => !name.exact)
    .map(({ name, reason }) => {
      const names = new NameSet();
      names.add(name.pieces);
      return { names, reason };
    });
  return {
    names: [...found.values()].every((each) => each.runs === runs) ? [...found.keys()].filter(isValidName) : undefined,
    reasonFor(subtest) {
      const matching = [
        ...patterns.filter(({ names }) => names.has(subtest)),
        ...(found.has(subtest) ? [found.get(subtest)!] : []),
      ];
      const own = matching.length ? matching.map(({ reason }) => reason).reduce(betterReason) : fallback;
      return own === NEW ? own : betterReason(inAll, own);
    },
    reasonForUnknown: patterns.map(({ reason }) => reason).reduce(betterReason, inAll),
  };
}

/** A fact that uses something changed, or else one that only one version has. */
function reasonIn(before: Fact[], now: Fact[], version: TestVersion): Reason | undefined {
  let best: Fact | undefined;
  for (const fact of now)
    if (fact.value.cause && better(best?.value.cause, fact.value.cause) !== best?.value.cause) best = fact;
  const through = (cause: Cause, { subject }: Fact): Reason =>
    reasonThrough(cause, subject === BODY || subject === cause.name ? undefined : subject);
  if (best?.value.cause!.direct || before === now) return best && through(best.value.cause!, best);

  const keyOf = ({ subject, value }: Fact): string => `${subject} ${value.id}`;
  // A fact without an id carries only a cause.
  const [old, current] = [before, now].map((facts) => facts.filter(({ value }) => value.id >= 0));
  const missingFrom = (others: Fact[]): ((fact: Fact) => boolean) => {
    const keys = new Set(others.map(keyOf));
    return (fact) => !keys.has(keyOf(fact));
  };
  const fact = current.find(missingFrom(old)) ?? old.find(missingFrom(current));
  if (!fact) return best && through(best.value.cause!, best);
  const macro = macrosIn(fact, version).reduce(better, undefined);
  return macro ? { ...through(macro, fact), direct: true } : plainReason(`${fact.subject} changed`);
}

/** The changed macros that are written in a fact's code. */
function macrosIn({ phrase }: Fact, { module, causeOf }: TestVersion): (Cause | undefined)[] {
  const sites = new Set(phrase?.tokens.flatMap(({ site }) => site ?? []));
  const { tree } = module.unit.build.sources;
  const causes = [...sites].map(({ path, start, end }) =>
    causeOf(/^\w*/.exec(tree.read(path)?.slice(start, end) ?? '')![0], module.path),
  );
  return causes.filter((cause) => {
    let last = cause;
    while (last?.through) last = last.through;
    return last?.part.kind === 'macro';
  });
}
