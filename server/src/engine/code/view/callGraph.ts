import { getOrSet } from '../../text/collections';
import { Stuck } from '../budgets';
import type { BuildGuess } from '../source/build';
import { findDefiningFile } from '../source/linker';
import type { Branch, FileIndex, Placed } from '../source/fileIndex';
import { Kind } from '../source/scanner';
import type { Macro } from '../source/tokens';
import { Unit } from '../source/unit';
import { words } from '../igtMacros';
import { Body, type Call } from './body';
import { Preprocessor } from './preprocess';

/** A name as one unit sees it: a function, macro or table, or nothing that the tree defines. */
export interface Node {
  name: string;
  unit: Unit;
}

interface Explored extends Node {
  bodies?: Body[];
  mentions?: Explored[];
  certain?: Call[];
}

/** Which functions, macros and tables name which, in a test, its helper files and the library. */
export class CallGraph {
  private readonly units = new Map<FileIndex, Unit>();
  private readonly nodes = new Map<Unit, Map<string, Explored>>();
  private readonly preprocessors = new Map<Unit, Preprocessor>();

  constructor(
    private readonly build: BuildGuess,
    private readonly macroAnswers = new WeakMap<Macro, boolean>(),
  ) {}

  node(name: string, unit: Unit): Node {
    return getOrSet(
      getOrSet(this.nodes, unit, () => new Map()),
      name,
      () => ({ name, unit }),
    );
  }

  /** Everything that a node can reach by naming it, whatever the conditions on the way, and the node itself. */
  reachable(start: Node, enters: (node: Node) => boolean = () => true): Set<Node> {
    const seen = new Set<Explored>([start]);
    for (const node of seen)
      if (enters(node)) for (const next of (node.mentions ??= this.explore(node))) seen.add(next);
    return seen;
  }

  /** Its definitions in its unit, with all code that some build may compile. */
  bodiesOf(node: Explored): Body[] {
    const { name, unit } = node;
    if (node.bodies) return node.bodies;
    const holdsCode = ({ file, start, end }: Placed): boolean => file.text.slice(start, end).includes('=');
    const items = unit
      .items(name)
      .filter(
        (item) => !item.isTypedef && item.file.path !== '' && (item.body ? item.callable === name : holdsCode(item)),
      );
    const preprocessor = getOrSet(
      this.preprocessors,
      unit,
      () => new Preprocessor(unit, this.macroAnswers, mayBeCompiled(unit)),
    );
    const places = [...unit.definitionsOf(name), ...items.map((item) => ({ ...item, start: item.body || item.start }))];
    return (node.bodies = places.map((placed) => new Body(name, placed, preprocessor)));
  }

  /** The calls and blocks that calling a function makes whatever its arguments, in it and in those that `enters` accepts. */
  *certainCalls(start: Node, enters: (name: string) => boolean): Generator<Call> {
    const seen = new Set<Explored>([start]);
    for (const node of seen) {
      const defined = this.definition(node);
      if (defined) seen.add(defined);
      for (const call of (node.certain ??= this.ownCertainCalls(node))) {
        yield call;
        if (!call.block && enters(call.name)) seen.add(this.node(call.name, node.unit));
      }
    }
  }

  private ownCertainCalls(node: Node): Call[] {
    // Of two definitions under an #if, neither is certain.
    const [body, rival] = this.bodiesOf(node);
    return !body || rival || body.kinds[0] !== Kind.openBrace || hasConditionals(body.placed)
      ? []
      : unconditionalCalls(body);
  }

  private explore(node: Explored): Explored[] {
    const mentions = new Set<Explored>();
    for (const body of this.bodiesOf(node)) {
      for (let index = 0; index < body.count; index++) {
        if (body.kinds[index] === Kind.word && !body.isMember(index))
          mentions.add(this.node(body.text(index), node.unit));
      }
    }
    const defined = this.definition(node);
    return defined ? [...mentions, defined] : [...mentions];
  }

  /** The node in the file that defines a function which this one only declares. */
  private definition({ name, unit }: Node): Explored | undefined {
    const items = unit.items(name).filter((item) => !item.isTypedef && item.file.path !== '');
    const prototype = items.some((item) => item.body) ? undefined : items.find((item) => item.callable === name);
    const file = prototype && findDefiningFile(name, prototype, this.build);
    return (
      file &&
      this.node(
        name,
        getOrSet(this.units, file, () => new Unit(file, this.build)),
      )
    );
  }
}

/** False only for code that the tree itself switches off. */
function mayBeCompiled({ file, build }: Unit): (branch: Branch | undefined, file: FileIndex) => boolean {
  let strict: Unit | undefined;
  const refuse = (): never => {
    throw new Stuck('a condition that only the build decides');
  };
  return (branch, within) => {
    try {
      return (strict ??= new Unit(file, build.aside(refuse))).active(branch, within);
    } catch (error) {
      if (error instanceof Stuck) return true;
      throw error;
    }
  };
}

function hasConditionals({ file, start, end }: Placed): boolean {
  return [...file.guards.keys()].some((offset) => start < offset && offset < end);
}

/** The calls before a function's first `return` or `goto` that no condition holds. A `for` loop is taken to run. */
function unconditionalCalls(body: Body): Call[] {
  const { kinds } = body;
  const byIndex = new Map(body.calls.map((call) => [call.at, call]));
  const calls: Call[] = [];
  for (let index = 0, skipUntil = 0; index < body.count; index++) {
    if (body.is(index, 'return') || body.is(index, 'goto')) break;
    if (index <= skipUntil) continue;
    const call = byIndex.get(index);
    if (!call) {
      if (['else', '&&', '||', '?'].some((text) => body.is(index, text))) skipUntil = body.statementEnd(index + 1);
      continue;
    }
    const next = kinds[call.end + 1];
    const loops = call.name === 'for' || call.name.includes('for_each');
    // What a condition, a block or an unknown macro holds may not run, or runs in another place.
    const holds = call.block
      ? call.block.kind !== 'group'
      : !loops && (next === Kind.word || next === Kind.openBrace || STATEMENTS.has(call.name));
    calls.push(call);
    if (holds) skipUntil = body.statementEnd(call.end + 1);
    else if (loops) skipUntil = call.end;
  }
  return calls;
}

const STATEMENTS = words('if while switch');
