// The test's own code that can run in a process which is asked for one subtest.
import { getOrSet } from '../../text/collections';
import type { Disruption } from '../model';
import type { Main } from '../interpreter/program';
import { Kind } from '../source/scanner';
import type { Unit } from '../source/unit';
import type { IgtBlock } from '../syntax/ast';
import { type Body, type Call, type Range, spanOfCall } from '../view/body';
import { unwrapped, variableAt } from '../view/variables';
import { effectsOfCall, effectsOfString, type Reach } from './reach';

/** Some tokens of a body. */
export interface BodyRange extends Range {
  body: Body;
}

/** `if (variable & mask)`, alone or as one side of an `&&`, with the last token of the statement that it guards. */
export interface FlagGuard {
  variable: BodyRange;
  mask: BodyRange;
  last: number;
}

export class SubtestCode {
  /** Its `igt_subtest`. Absent if that cannot be found, and then the other members say nothing. */
  own?: Call;
  /** The indexes of the tokens of each function, table and macro, less those in other subtests. */
  readonly tokens = new Map<Body, number[]>();
  readonly guards = new Map<Call, FlagGuard[]>();
  /** All that it can do, whatever the flags. */
  readonly effects: ReadonlySet<Disruption>;
  private shared?: Map<Body, Set<number>>;

  constructor(
    private readonly block: IgtBlock,
    private readonly main: Main,
    private readonly unit: Unit,
    private readonly reach: Reach,
  ) {
    this.effects = this.walk(new Set(), (body, at) => getOrSet(this.tokens, body, () => []).push(at));
  }

  /** What it can do if these `if` statements are never taken. */
  effectsWithout(skipped: ReadonlySet<Call>): ReadonlySet<Disruption> {
    return skipped.size ? this.walk(skipped) : this.effects;
  }

  /** Whether some code can also run outside this subtest: in a fixture, or while the subtests are listed. */
  isShared({ body, from }: BodyRange): boolean {
    if (!this.shared) {
      const shared = (this.shared = new Map<Body, Set<number>>());
      this.walk(new Set(), (each, at) => getOrSet(shared, each, () => new Set()).add(at), false);
    }
    return this.shared.get(body)?.has(from) ?? false;
  }

  /** Empty for a name that the test's own files do not define. */
  bodiesOf(name: string): Body[] {
    const bodies = this.reach.bodiesOf(name, this.unit);
    return bodies.some(({ placed }) => this.unit.build.sources.inLibrary(placed.file.path)) ? [] : bodies;
  }

  private walk(skipped: ReadonlySet<Call>, visit?: (body: Body, at: number) => void, withOwn = true): Set<Disruption> {
    const { file, start, body: opening } = this.main.item;
    // The head of a main names the function that handles its options.
    const names = new Set([this.main.name, 'igt_constructor', ...file.text.slice(start, opening).split(/\W+/)]);
    const effects = new Set<Disruption>();
    const add = (some: Iterable<Disruption>): void => [...some].forEach((effect) => effects.add(effect));
    for (const name of names) {
      const bodies = this.bodiesOf(name);
      add(bodies.length ? effectsOfCall(name) : this.reach.from(name, this.unit).effects);
      for (const body of bodies) {
        this.unit.build.meter.step(body.count >> 4);
        const calls = new Map(body.calls.map((call) => [call.at, call]));
        for (let at = 0; at < body.count; at++) {
          const call = calls.get(at);
          if (call && (this.isOtherSubtest(call) || (!withOwn && call === this.own))) at = call.block!.last;
          else if (call && skipped.has(call)) {
            // The rest of its condition may still run.
            for (; at < call.end; at++)
              if (body.kinds[at] === Kind.word && !body.isMember(at)) names.add(body.text(at));
            at = this.guards.get(call)![0].last;
          } else {
            visit?.(body, at);
            if (visit && withOwn && call?.name === 'if') this.guards.set(call, guardsOf(call));
            if (body.kinds[at] === Kind.word && !body.isMember(at)) names.add(body.text(at));
            else if (body.kinds[at] === Kind.string) add(effectsOfString(body.text(at).slice(1, -1)));
          }
        }
      }
    }
    return effects;
  }

  private isOtherSubtest(call: Call): boolean {
    if (call.block?.kind !== 'subtest' && call.block?.kind !== 'container') return false;
    const { path, start } = this.block.span;
    const isOwn = call.body.placed.file.path === path && spanOfCall(call).start === start;
    if (isOwn) this.own = call;
    return !isOwn;
  }
}

function guardsOf({ body, at, end }: Call): FlagGuard[] {
  const condition = unwrapped(body, { from: at + 1, to: end + 1 });
  if (['||', '?', ',', '='].some((operator) => body.split(condition, operator).length > 1)) return [];
  return body.split(condition, '&&').flatMap((part) => {
    const [variable, mask, more] = body.split(unwrapped(body, part), '&');
    // In `a & B == c`, the comparison binds first.
    const isOneTerm = mask && Math.max(mask.from, body.partners[mask.from]) === mask.to - 1;
    if (more || !isOneTerm || !variableAt(body, variable)) return [];
    return { variable: { ...variable, body }, mask: { ...mask, body }, last: body.statementEnd(end + 1) };
  });
}
