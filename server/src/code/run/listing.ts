import { isValidName } from '../../../../common/src/names';
import type { FileSpan, Span } from '../../text/span';
import { quote } from '../../text/words';
import { BUDGETS, OverBudget } from '../budgets';
import { misplacedInMain } from '../hazards/messages';
import type { CodeHazard, CodeSubtest, SubtestCall } from '../model';
import { Kind } from '../source/scanner';
import type { Token } from '../source/tokens';
import type { Call, IgtBlock } from '../syntax/ast';
import { BLOCKS } from '../vocabulary';
import { runBody } from './control';
import { evaluate } from './expressions';
import { formatText } from './format';
import type { Machine } from './machine';
import type { Flow } from './paths';
import type { Scope } from './scope';
import { readText } from './strings';
import { type Piece, Text } from './text';

/** libigt formats a name into 256 bytes. */
const NAME_LENGTH = 255;

/** What one run lists. */
export class Listing {
  readonly subtests: CodeSubtest[] = [];
  /** Names that only some paths list, or that are only partly known. */
  readonly possible: (readonly Piece[])[] = [];
  readonly hazards: CodeHazard[] = [];
  anyName = false;
  mayHaveExited = false;
  private description: string | undefined;
  private groups: readonly string[] = [];
  private readonly calls = new Map<FileSpan, SubtestCall[]>();
  /** Replaces the machine's own doubt while set. */
  private trusted: boolean | undefined;

  constructor(private readonly machine: Machine) {}

  get count(): number {
    return this.subtests.length + this.possible.length;
  }

  get isTrusting(): boolean {
    return this.trusted !== undefined;
  }

  private get certain(): boolean {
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

  describe(text: Text): void {
    this.description = text.exact && this.certain && text.known ? text.known : undefined;
  }

  block(block: IgtBlock, scope: Scope): Flow {
    const name = block.block === 'subtest' || block.block === 'container' ? this.nameOf(block, scope) : undefined;
    if (this.machine.observer?.block(block, name, scope)) return undefined;
    if (block.block === 'group') return this.group(block, scope);
    if (name) this.add(name, block);
    else if (block.block === 'dynamic' || block.block === 'fork' || block.block === 'multiFork')
      this.misplaced(block.span, block.block);
    if ((block.swallows ??= swallowsSubtest(block.bodyTokens))) this.anyName = true;
    return undefined;
  }

  /** A skip or a failure outside all fixtures and subtests, which is `sure` to happen or only able to. */
  mayEnd(outcome: 'skip' | 'fail', call: Call, sure: boolean, { machine }: Scope): void {
    // An assertion that holds is allowed anywhere, and one on the machine's state is there to hold.
    if (!machine.inLibraryCall && (sure || outcome === 'skip' || !machine.frames.at(-1)?.call))
      this.misplaced(call.span, sure ? outcome : outcome === 'skip' ? 'maySkip' : 'mayFail');
  }

  private misplaced(span: FileSpan, what: Parameters<typeof misplacedInMain>[1]): void {
    const { file } = this.machine.root.unit;
    if (!this.certain || span.path !== file.path || this.hazards.some((old) => old.span.start === span.start)) return;
    const message = misplacedInMain(file.text.slice(span.start, span.end), what);
    this.hazards.push({ code: 'misplaced-call', span: { start: span.start, end: span.end }, message });
  }

  private group(block: IgtBlock, scope: Scope): Flow {
    const { groups, description } = this;
    if (description !== undefined) this.groups = [...groups, description];
    this.description = undefined;
    const flow = runBody(block, scope);
    this.groups = groups;
    return flow;
  }

  private nameOf(block: IgtBlock, scope: Scope): Text {
    const args = block.args();
    const values = args.map((argument) => evaluate(argument, scope));
    if (block.macro.endsWith('_f')) {
      const name = formatText(this.machine, values);
      return name.exact ? name.slice(0, NAME_LENGTH) : name;
    }
    const name = readText(this.machine, values[0]);
    return args[0].kind === 'string' ? name : new Text(name.converted('%s'));
  }

  private add(name: Text, block: IgtBlock): void {
    const { description } = this;
    this.description = undefined;
    if (this.count >= BUDGETS.names) throw new OverBudget('too many names');
    const sure = this.certain && name.exact;
    if (!sure || !isValidName(name.known)) {
      this.possible.push(name.pieces);
      if (sure && name.known) this.refused(name.known, this.callOf(block).anchor);
    } else {
      const call = this.callOf(block);
      this.subtests.push({
        name: name.known,
        call,
        parts: name.pieces as Piece[],
        description,
        groupDescriptions: this.groups,
      });
    }
  }

  private refused(name: string, { start, end }: Span): void {
    if (this.hazards.some(({ span }) => span.start === start)) return;
    const message = `libigt refuses the name ${quote(name)}, and exits. Use only letters, digits, "-" and "_".`;
    this.hazards.push({ code: 'bad-name', span: { start, end }, message });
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
