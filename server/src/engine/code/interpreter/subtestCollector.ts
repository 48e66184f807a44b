import { isValidName } from '../../../../../common/src/names';
import type { FileSpan, Span } from '../../text/span';
import { BUDGETS, OverBudget } from '../budgets';
import type { CodeSubtest, ListingEvent, SubtestCall } from '../model';
import { Kind } from '../source/scanner';
import { type StringPiece, Text } from '../source/text';
import type { Token } from '../source/tokens';
import type { CallExpression, IgtBlock } from '../syntax/ast';
import { BLOCKS } from '../igtMacros';
import { runBody } from './control';
import { Events } from './events';
import { evaluate } from './expressions';
import { formatText } from './format';
import type { Machine } from './machine';
import type { Flow } from './paths';
import type { Scope } from './scope';
import { stringAtPointer } from './strings';

/** libigt formats a name into 256 bytes. */
const NAME_LENGTH = 255;

/** What one run lists. */
export class SubtestCollector {
  readonly subtests: CodeSubtest[] = [];
  /** Names that only some paths list, or that are only partly known. */
  readonly possible: (readonly StringPiece[])[] = [];
  readonly events: Events;
  anyName = false;
  mayHaveExited = false;
  private description: string | undefined;
  private groups: readonly string[] = [];
  private inDescribedGroup = false;
  private readonly byName = new Map<string, CodeSubtest>();
  private readonly calls = new Map<FileSpan, SubtestCall[]>();
  /** Replaces the machine's own doubt while set. */
  private trusted: boolean | undefined;

  constructor(
    private readonly machine: Machine,
    private readonly path: string,
  ) {
    this.events = new Events(path);
  }

  get count(): number {
    return this.subtests.length + this.possible.length;
  }

  get isTrusting(): boolean {
    return this.trusted !== undefined;
  }

  get certain(): boolean {
    return this.trusted ?? !(this.machine.paths.inDoubt || this.mayHaveExited);
  }

  /** `igt_kunit` and its kin return early only where the kernel's module tools fail. */
  trusting<T>(run: () => T): T {
    const { trusted } = this;
    this.trusted = this.certain;
    const result = run();
    this.trusted = trusted;
    return result;
  }

  describe(text: Text, span: FileSpan): void {
    this.events.describe(span, this.certain);
    this.description = text.exact && this.certain && text.known ? text.known : undefined;
  }

  block(block: IgtBlock, scope: Scope): Flow {
    const name = block.block === 'subtest' || block.block === 'container' ? this.nameOf(block, scope) : undefined;
    if (this.machine.observer?.block(block, name, scope)) return undefined;
    if (block.block === 'group') return this.group(block, scope);
    if (name) this.add(name, block);
    else if (block.block === 'dynamic' || block.block === 'fork' || block.block === 'multiFork') {
      if (this.certain) this.events.add(block.block === 'dynamic' ? 'dynamic' : 'fork', block.span);
    }
    if ((block.swallows ??= swallowsSubtest(block.bodyTokens))) this.anyName = true;
    return undefined;
  }

  /** A skip or a failure outside all fixtures and subtests, which is `sure` to happen or only able to. */
  mayEnd(outcome: 'skip' | 'fail', call: CallExpression, sure: boolean): void {
    const kind = sure && this.certain ? outcome : outcome === 'skip' ? 'maySkip' : 'mayFail';
    // Within the library, what is in doubt is the machine that lists, and on some machine the check is reached.
    if (!(this.certain || this.machine.inCertainLibraryCall) || this.isTrusting) return;
    if (call.span.path === this.path) this.events.add(kind, call.span);
    else this.inCallee(kind);
  }

  /** Notes an event at the call in the test's own file that has led to it. */
  private inCallee(kind: ListingEvent['kind']): void {
    const frame = this.machine.frames.findLast(({ call }) => call?.path === this.path);
    if (frame) this.events.add(kind, frame.call!, frame.name);
  }

  private group(block: IgtBlock, scope: Scope): Flow {
    const { groups, description, inDescribedGroup } = this;
    if (description !== undefined) this.groups = [...groups, description];
    this.description = undefined;
    this.inDescribedGroup = this.events.takeDescription() || inDescribedGroup;
    const flow = runBody(block, scope);
    this.groups = groups;
    this.inDescribedGroup = inDescribedGroup;
    return flow;
  }

  private nameOf(block: IgtBlock, scope: Scope): Text {
    const args = block.args();
    const done = this.machine.observer?.step?.(block.argumentTokens, scope, 'condition');
    const values = args.map((argument) => evaluate(argument, scope));
    done?.();
    if (block.macro.endsWith('_f')) {
      const name = formatText(this.machine, values);
      return name.exact ? name.slice(0, NAME_LENGTH) : name;
    }
    const name = stringAtPointer(this.machine, values[0]);
    return args[0].kind === 'string' ? name : new Text(name.converted('%s'));
  }

  private add(name: Text, block: IgtBlock): void {
    const { description } = this;
    this.description = undefined;
    const described = this.events.takeDescription() || this.inDescribedGroup;
    if (this.count >= BUDGETS.names) throw new OverBudget('too many names');
    const sure = this.certain && name.exact;
    if (!sure || !isValidName(name.known)) {
      this.possible.push(name.pieces);
      if (sure && name.known) this.events.add('refusedName', this.callOf(block).anchor, name.known);
      return;
    }
    const call = this.callOf(block);
    const parts = name.pieces as StringPiece[];
    const subtest = { name: name.known, call, parts, description, groupDescriptions: this.groups };
    this.subtests.push(subtest);
    if (!described) this.events.add('undescribed', call.anchor, subtest.name);
    const first = this.byName.get(subtest.name);
    if (first) this.repeated(first, subtest);
    else this.byName.set(subtest.name, subtest);
  }

  /** Where one call gives a name twice, the place to look at is the row of its table. */
  private repeated(first: CodeSubtest, { name, call, parts }: CodeSubtest): void {
    const row = parts.findIndex(
      ({ origin }, at) => origin?.path === this.path && origin.start !== first.parts[at]?.origin?.start,
    );
    if (call.anchor.start === first.call.anchor.start && row >= 0)
      this.events.add('repeatedName', parts[row].origin!, name, first.parts[row]?.origin);
    else
      this.events.add(
        'repeatedName',
        call.anchor,
        name,
        call.anchor.start === first.call.anchor.start ? undefined : first.call.anchor,
      );
  }

  private callOf(block: IgtBlock): SubtestCall {
    const { frames, root, build } = this.machine;
    const own = root.unit.file.path;
    let { span } = block;
    let nearest = span;
    for (let index = frames.length - 1; index >= 0 && nearest.path !== own; index--) {
      nearest = frames[index].call ?? nearest;
      if (build.sources.inLibrary(span.path)) span = nearest;
    }
    let calls = this.calls.get(nearest);
    if (!calls) this.calls.set(nearest, (calls = []));
    const dynamic = block.block === 'container';
    let call = calls.find((known) => known.span === span && known.dynamic === dynamic);
    if (!call)
      calls.push((call = { span, anchor: nearest.path === own ? nearest : this.includeOf(nearest.path), dynamic }));
    return call;
  }

  /** The `#include` in the test's own file that brings in another. */
  includeOf(path: string): Span {
    const through = [...this.machine.root.unit.included].find(([file]) => file.path === path)?.[1].through;
    return { start: through?.start ?? 0, end: through?.end ?? 0 };
  }
}

/** A block whose own body is not typed yet takes the next subtest, or the loop around it, for its body. */
function swallowsSubtest(body: readonly Token[]): boolean {
  if (body[0].kind === Kind.braces) return false;
  const lists = (token: Token): boolean =>
    ['subtest', 'container', 'group'].includes(BLOCKS.get(token.text) ?? '') || (token.inner?.some(lists) ?? false);
  return body.some(lists);
}
