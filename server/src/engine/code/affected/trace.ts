// Follows a test's listing, and notes all that each subtest depends on. Two versions are compared by these facts.
//
// The process of a subtest runs the listing, every fixture, and its own body. A statement of the listing either only
// stores a value in one of the test's variables, or it is an event, as a fixture is. Events count for every subtest.
// A stored value counts for the subtests and events that can read it.
import { getOrSet } from '../../text/collections';
import { BUDGETS, OverBudget, Stuck } from '../budgets';
import { DESCRIBES, outcomeOf } from '../igtMacros';
import { runBody } from '../interpreter/control';
import type { Observer, StepRole } from '../interpreter/machine';
import type { Frame, Scope } from '../interpreter/scope';
import type { FunctionValue } from '../interpreter/values';
import type { Text } from '../source/text';
import type { Token } from '../source/tokens';
import type { IgtBlock } from '../syntax/ast';
import { type Fact, Inputs, type TestVersion, type Trust } from './inputs';
import { declaratorsIn, parametersOf, Skeleton } from './outline';
import { Phrase, unfolded } from './phrase';
import type { Place, Value } from './variables';

export const BODY = 'its body';
const FIXTURE = 'a fixture';
const POSITION = 'what runs before it';
const LISTING = 'the code around the subtests';

export interface TracedSubtest {
  name: Text;
  /** Whether it is listed, under this name, whatever the machine. */
  certain: boolean;
  facts: Fact[];
}

interface Step {
  phrase: Phrase;
  scope: Scope;
  value: Value;
  /** How many there had been before it. */
  events: number;
  isEvent: boolean;
}

export class Trace implements Observer {
  readonly inBody = false;
  /** What counts whichever subtest is asked for. */
  readonly shared: Fact[] = [];
  /** By name, with each unknown piece as `*`. */
  readonly subtests = new Map<string, TracedSubtest>();
  /** Each function that the listing has called, with the scope of a call. */
  readonly called = new Map<string, FunctionValue>();
  /** Those that hold blocks, or call one that does. They are compared statement by statement. */
  readonly holders = new Map<string, Scope>();
  /** Whether a changed name has had a say in which way the listing went, or in what a table held. */
  get metChange(): boolean {
    return this.inputs.metChangedTable || this.metChangedCondition;
  }
  private metChangedCondition = false;
  private readonly inputs: Inputs;
  private readonly steps: Step[] = [];
  private readonly scopes = new WeakMap<Frame, Scope>();
  private readonly trusts = new WeakMap<Frame, Trust>();
  private readonly phrases = new Map<object, Phrase>();
  private readonly macros = new Map<string, Value>();
  private readonly args = new Map<Phrase, Phrase[] | null>();
  private readonly checks = new Set<Phrase>();
  /** An event has had their addresses, so any later code may reach them. */
  private readonly exposed = new Set<Place>();
  /** The functions whose whole code counts, with all that they name. */
  private readonly outlined = new Set<string>();
  private readonly sites = new Map<IgtBlock, { body: Fact; visits: number }>();
  /** The call, at this depth, in and below which no statement is followed. */
  private distrusted?: { frame: Frame; depth: number };
  private events = 0;
  private visits = 0;
  private clobbers = 0;
  /** Stands for the fixtures that can skip what comes now. */
  private guards = 0;

  constructor(private readonly version: TestVersion) {
    this.inputs = new Inputs(version);
  }

  /** `head` is that of the main, which names the handler of options. `names` may run before it. */
  begin(head: Token[], names: string[], scope: Scope): void {
    const { inputs } = this;
    const facts = inputs.factsOf(inputs.phraseOf(head, scope), scope, DISTRUSTED, 'the main macro');
    // A description is no subtest's concern, but the code that takes it runs before each.
    this.shareChangeIn(inputs.named('', [...DESCRIBES], scope));
    const { leadsTo } = inputs.named('', names, scope);
    this.event([...facts, { subject: LISTING, value: { ...inputs.constant(''), leadsTo } }]);
  }

  /** `handlers` run at the exit, and see what the variables hold then. */
  end(handlers: string[], scope: Scope): void {
    const { inputs, version } = this;
    this.shared.push(...inputs.storedAt(inputs.named('', handlers, scope).leadsTo));
    for (const name of this.outlined) {
      const own = this.holders.get(name);
      if (!own) continue;
      const { text, names } = new Phrase(
        [...unfolded(own.frame!.head), ...Skeleton.of(own.frame!).tokens],
        () => false,
      );
      for (const each of names) if (this.holders.has(each)) this.outlined.add(each);
      this.shared.push({
        subject: LISTING,
        value: inputs.named(
          text,
          [...names].filter((each) => !this.holders.has(each)),
          own,
        ),
      });
    }
    for (const [name, { globals }] of this.called) {
      const cause = this.holders.has(name) ? undefined : version.causeOf(name, globals.unit.file.path);
      if (cause) this.shared.push({ subject: LISTING, value: { ...inputs.constant(''), id: -1, cause } });
    }
  }

  private shareChangeIn(value: Value): void {
    if (value.cause) this.shared.push({ subject: LISTING, value: { ...value, id: -1 } });
  }

  skipsCall(_name: string | undefined, callee: FunctionValue | undefined): boolean {
    if (callee) this.called.set(callee.name, callee);
    return false;
  }

  step(tokens: Token[], scope: Scope, role: StepRole): (() => void) | undefined {
    if (scope.machine.isStatic || !scope.frame) return undefined;
    const trust = this.arrive(scope);
    if (!trust) return undefined;
    const declarators = role === 'declaration' ? declaratorsIn(tokens) : undefined;
    const phrase = this.phraseOf(tokens, scope, () => declarators?.values ?? unfolded(tokens));
    const value = this.inputs.valueOf(phrase, scope, trust);
    const isUnsure = value.isUnsure || this.inputs.usesForeign(phrase, scope);
    const step = { phrase, scope, value: { ...value, isUnsure }, events: this.events, isEvent: false };
    const depth = this.steps.push(step);
    return () => {
      this.noteUnfollowed(scope);
      // The interpreter has given up on a function of the library.
      step.isEvent ||= this.steps.length > depth;
      this.steps.length = depth - 1;
      if (DESCRIBES.has(phrase.code.text(0))) return;
      const made = this.finish(step, role);
      for (const { names, type, initializer } of declarators?.each ?? []) {
        const own = initializer && this.inputs.valueOf(this.phraseOf(initializer, scope), scope, trust);
        const initial =
          own &&
          (step.isEvent
            ? made
            : { ...own, isUnsure: own.isUnsure || (made.isUnsure && (!value.isUnsure || phrase.hasCalls)) });
        for (const name of names) this.inputs.declare(name, scope, this.phraseOf(type, scope), initial, trust);
      }
    };
  }

  block(block: IgtBlock, name: Text | undefined, scope: Scope): boolean {
    const { frames } = scope.machine;
    if (++this.visits > BUDGETS.names) throw new OverBudget('too many names');
    if (scope.machine.inLibraryCall) throw new Stuck('a block in a function that may not be followed to its end');
    let trust = this.arrive(scope);
    for (const frame of frames) this.holders.set(frame.name, this.scopes.get(frame)!);
    const { inputs, guards } = this;
    const macro = getOrSet(this.macros, block.macro, () => inputs.named(block.block, [block.macro], scope));
    if (block.block === 'group') {
      this.shareChangeIn(macro);
      if (runBody(block, scope)) throw new Stuck('a jump out of a group');
      this.guards = guards;
      return true;
    }
    const phrase =
      trust &&
      this.phraseOf(block, scope, () => unfolded([...(name ? [] : block.argumentTokens), ...block.bodyTokens]));
    // It uses a local variable that is not followed.
    if (phrase && [...phrase.names].some((each) => scope.local(each))) trust = void this.distrust(scope);
    if (!trust || !phrase) {
      if (name) this.addSubtest(name, this.factsUnderDistrust(block, scope, macro), scope);
      return true;
    }
    const subject = name ? BODY : FIXTURE;
    const facts = [...inputs.factsOf(phrase, scope, trust, subject, this.exposed), { subject, value: macro }];
    facts.push({
      subject: name ? POSITION : 'the order of the fixtures',
      value: inputs.constant(`${this.events} ${guards}`),
    });
    const written = this.writtenBy(phrase, scope);
    if (name) {
      this.addSubtest(name, facts, scope);
      for (const { variable, member } of written) variable.doubted.add(member);
    } else {
      this.event(facts, written);
      this.guards = this.version.numbering.of('guards', guards, this.events);
    }
    return true;
  }

  private addSubtest(name: Text, facts: Fact[], { machine }: Scope): void {
    const key = name.pieces.map(({ text, gap }) => (gap ? '*' : text)).join('');
    const subtest = getOrSet(this.subtests, key, () => ({ name, certain: name.exact, facts: [] }));
    subtest.facts.push(...facts);
    subtest.certain &&= machine.listing.certain;
  }

  /** All code around it counts for every subtest already. What is left is its body, and which visit of which place this is. */
  private factsUnderDistrust(block: IgtBlock, scope: Scope, macro: Value): Fact[] {
    const { inputs } = this;
    const { frames } = scope.machine;
    for (const { name } of frames.slice(this.distrusted!.depth)) this.outlined.add(name);
    const site = getOrSet(this.sites, block, () => {
      const phrase = new Phrase(unfolded(block.bodyTokens), () => false);
      return { body: { subject: BODY, value: inputs.named(phrase.text, phrase.names, scope), phrase }, visits: 0 };
    });
    const place = `${this.events} ${this.guards} ${scope.frame!.name} ${Skeleton.of(scope.frame!).offsetOf(block)} ${site.visits++}`;
    const reached = inputs.storedAt([...site.body.value.leadsTo, ...this.exposed]);
    return [
      site.body,
      { subject: BODY, value: macro },
      { subject: POSITION, value: inputs.constant(place) },
      ...reached,
    ];
  }

  private phraseOf(key: object, scope: Scope, unfold = (): readonly Token[] => key as Token[]): Phrase {
    return getOrSet(this.phrases, key, () => this.inputs.phraseOf(unfold(), scope));
  }

  /** Gives the value that the step has made. */
  private finish(step: Step, role: StepRole): Value {
    const { phrase, scope, value } = step;
    const { inputs } = this;
    const writes = phrase.accesses.filter(({ use }) => use === 'set' || use === 'update');
    const targets = writes.map((access) => inputs.targetOf(access, scope));
    const isCheck = outcomeOf(phrase.code.text(0)) !== undefined;
    // Then its calls may not be those of a real run, or it decides whether their events happen.
    const hidesCalls =
      (value.isUnsure || this.events > step.events) && phrase.hasCalls && (isCheck || !phrase.plainArguments);
    step.isEvent ||= phrase.hasEffect || targets.includes(undefined) || hidesCalls;
    if (step.isEvent)
      this.event([{ subject: LISTING, value }, ...inputs.storedAt(this.exposed)], this.writtenBy(phrase, scope));
    else if (isCheck && !this.checks.has(phrase)) {
      this.checks.add(phrase);
      this.shared.push({ subject: LISTING, value: inputs.named(phrase.text, phrase.names, scope) });
    }
    const made = step.isEvent ? inputs.constant('what an event has left', true) : value;
    for (const [at, target] of step.isEvent ? [] : targets.entries()) {
      const { place, isWhole } = target!;
      const stored = isWhole && writes[at].isCertain ? made : inputs.combined([made, inputs.heldAt(place)]);
      place.store({ ...stored, pointsAt: undefined });
    }
    const caller = this.steps.at(-1);
    this.metChangedCondition ||= role === 'condition' && value.cause !== undefined;
    if (made.isUnsure && role === 'condition') this.distrust(scope);
    if (made.isUnsure && role === 'result' && caller) caller.value = { ...caller.value, isUnsure: true };
    return made;
  }

  /** The variables that it assigns to by name. */
  private writtenBy({ accesses }: Phrase, scope: Scope): Place[] {
    return accesses.flatMap(({ name, use, steps: [first] }) => {
      const variable = (use === 'set' || use === 'update') && this.inputs.variable(name, scope);
      return variable ? variable.place(first?.operator === '.' ? first.operand : '') : [];
    });
  }

  private event(facts: Fact[], written: Place[] = []): void {
    const { inputs, exposed } = this;
    const order = inputs.constant(String(this.events++));
    for (const fact of facts) {
      this.shared.push({ ...fact, value: inputs.combined([order, fact.value]) });
      for (const place of fact.value.leadsTo) exposed.add(place);
    }
    const left = inputs.constant('what an event has left', true);
    for (const place of [...exposed, ...written]) place.store(left);
  }

  /** At each step and block. Undefined where no statement is followed. */
  private arrive(scope: Scope): Trust | undefined {
    const { frames, paths, clobbers } = scope.machine;
    if (!this.scopes.has(scope.frame!)) this.scopes.set(scope.frame!, scope);
    if (this.distrusted && frames[this.distrusted.depth] === this.distrusted.frame)
      return void (this.clobbers = clobbers);
    this.noteUnfollowed(scope);
    const trust = getOrSet(this.trusts, scope.frame!, () => this.enter(scope));
    return paths.inDoubt ? void this.distrust(scope) : trust;
  }

  private noteUnfollowed({ machine }: Scope): void {
    if (machine.clobbers > this.clobbers && this.steps.length) this.steps.at(-1)!.isEvent = true;
    this.clobbers = machine.clobbers;
  }

  /** Gives each parameter the value of its argument, or else that of the whole statement which made the call. */
  private enter(scope: Scope): Trust {
    const { inputs } = this;
    const frame = scope.frame!;
    const trust = { isUnsure: false, walks: (name: string) => Skeleton.of(frame).moves(name) };
    const caller = this.steps.at(-1);
    const isCallee =
      caller?.phrase.code.text(0) === frame.name &&
      caller.phrase.code.calls.filter(({ name }) => name === frame.name).length === 1;
    const args = isCallee && !frame.rest.length ? this.argumentsOf(caller) : undefined;
    parametersOf(frame).forEach((type, at) => {
      const value = args?.[at] ?? caller?.value ?? inputs.constant('', true);
      inputs.declare(frame.parameters[at].name, scope, this.phraseOf(type, scope), value, trust);
    });
    return trust;
  }

  private argumentsOf({ phrase, scope }: Step): Value[] | undefined {
    const trust = this.trusts.get(scope.frame!)!;
    const args = getOrSet(
      this.args,
      phrase,
      () => phrase.plainArguments?.map((tokens) => this.inputs.phraseOf(tokens, scope)) ?? null,
    );
    return args?.map((argument) => {
      const value = this.inputs.valueOf(argument, scope, trust);
      const isUnsure =
        value.isUnsure ||
        this.inputs.usesForeign(argument, scope) ||
        (argument.hasCalls && this.steps.at(-1)!.value.isUnsure);
      return { ...value, isUnsure: isUnsure || (argument.hasCalls && this.steps.at(-1)!.isEvent) };
    });
  }

  /** A real run may take another way through the function than the listing, so all of its code counts. */
  private distrust(scope: Scope): void {
    const frame = scope.frame!;
    this.distrusted = { frame, depth: scope.machine.frames.lastIndexOf(frame) };
    const phrase = this.inputs.phraseOf(Skeleton.of(frame).tokens, scope);
    const [text, ...facts] = this.inputs.factsOf(phrase, scope, DISTRUSTED, LISTING, this.exposed);
    // `end` gives the causes in its text, once it is known which of its callees are compared in detail.
    this.outlined.add(frame.name);
    const parameters = this.inputs.localsOf(
      frame.parameters.map(({ name }) => name),
      scope,
    );
    this.event(
      [{ ...text, value: { ...text.value, cause: undefined } }, ...facts, ...parameters],
      this.writtenBy(phrase, scope),
    );
    const caller = this.steps.at(-1);
    if (caller) caller.value = { ...caller.value, isUnsure: true };
  }
}

const DISTRUSTED: Trust = { isUnsure: true, walks: () => false };
