import type { Disruption } from '../model';
import type { Build } from '../source/build';
import { findDefiningFile } from '../source/linker';
import type { Outline, Placed } from '../source/outline';
import { Kind, Scan } from '../source/scanner';
import { Unit } from '../source/unit';

/** Known by name, so that they count in a tree without the library's source too. */
const CALLS: [RegExp, Disruption][] = [
  [/^igt_(?:kmod_(?:unbind|rebind)|\w*driver_unbind)$/, 'unbind'],
  [/^igt_(?:\w*(?:device|pci)_(?:remove|unplug)|sriov_disable_vfs)$/, 'unplug'],
  [
    /^(?:kmod_module_remove_module|delete_module|igt_kmod_unload|_*igt_\w*driver_unload|igt_kunit|igt_kselftests)$/,
    'unload',
  ],
  [/^igt_system_(?:suspend|hibernate)\w*$/, 'suspend'],
];

/** Sysfs attributes and shell commands. */
const STRINGS: [RegExp, Disruption][] = [
  [/(?:^|\/)unbind$|> ?\S*\/unbind\b/, 'unbind'],
  [/(?:^|\/)remove$|> ?\S*\/remove\b/, 'unplug'],
  [/^(?:\S*\/)?(?:rmmod|modprobe -r) /, 'unload'],
  [/^(?:\S*\/)?rtcwake |\/sys\/power\/state$/, 'suspend'],
];

const matching = (table: [RegExp, Disruption][], text: string): Disruption[] =>
  table.filter(([pattern]) => pattern.test(text)).map(([, disruption]) => disruption);

export const effectsOfCall = (name: string): Disruption[] => matching(CALLS, name);
export const effectsOfString = (text: string): Disruption[] => matching(STRINGS, text);

/** A macro, function or table, with what it mentions. */
interface Node {
  name: string;
  unit: Unit;
  own: Disruption[];
  /** The variables and members that it assigns, or whose address it takes. */
  assigns: string[];
  mentions?: Node[];
  reached?: Reached;
}

export interface Reached {
  effects: ReadonlySet<Disruption>;
  /** The names met on the way, outside the library. */
  names: ReadonlySet<string>;
  assigned: ReadonlySet<string>;
}

/** What code can reach by naming it, whatever the conditions on the way. */
export class Reach {
  private readonly units = new Map<Outline, Unit>();
  private readonly nodes = new Map<Unit, Map<string, Node>>();

  constructor(private readonly build: Build) {}

  from(name: string, unit: Unit): Reached {
    const start = this.node(name, unit);
    if (start.reached) return start.reached;
    const effects = new Set<Disruption>();
    const names = new Set<string>();
    const assigned = new Set<string>();
    const seen = new Set([start]);
    for (const node of seen) {
      for (const next of (node.mentions ??= this.explore(node))) seen.add(next);
      for (const effect of node.own) effects.add(effect);
      if (node.unit !== unit) continue;
      names.add(node.name);
      for (const target of node.assigns) assigned.add(target);
    }
    return (start.reached = { effects, names, assigned });
  }

  private node(name: string, unit: Unit): Node {
    let nodes = this.nodes.get(unit);
    if (!nodes) this.nodes.set(unit, (nodes = new Map()));
    let node = nodes.get(name);
    if (!node) nodes.set(name, (node = { name, unit, own: effectsOfCall(name), assigns: [] }));
    return node;
  }

  private explore(node: Node): Node[] {
    const { name, unit } = node;
    const items = unit.items(name).filter((item) => !item.isTypedef && item.file.path !== '');
    const mentions = new Set<Node>();
    const holdsCode = (placed: Placed): boolean => placed.file.text.slice(placed.start, placed.end).includes('=');
    for (const placed of [
      ...unit.definitionsOf(name),
      ...items.filter((item) => (item.body ? item.callable === name : holdsCode(item))),
    ]) {
      const scan = new Scan(placed.file.text, placed.start, placed.end);
      for (let index = 0; index < scan.count; index++) {
        if (scan.kinds[index] === Kind.word && isAssigned(scan, index)) node.assigns.push(scan.textOf(index));
        const isMember = scan.is(index - 1, '.') || scan.is(index - 1, '->');
        if (scan.kinds[index] === Kind.string) node.own.push(...effectsOfString(scan.textOf(index).slice(1, -1)));
        else if (scan.kinds[index] === Kind.word && !isMember) mentions.add(this.node(scan.textOf(index), unit));
      }
    }
    const prototype = items.some((item) => item.body) ? undefined : items.find((item) => item.callable === name);
    const file = prototype && findDefiningFile(name, prototype, this.build);
    if (file) {
      if (!this.units.has(file)) this.units.set(file, new Unit(file, this.build));
      mentions.add(this.node(name, this.units.get(file)!));
    }
    return [...mentions];
  }
}

function isAssigned(scan: Scan, name: number): boolean {
  const next = scan.kinds[name + 1];
  if (next === Kind.equals) return true;
  if (next === Kind.operator && /^(?:[-+*/%&|^]=|<<=|>>=|\+\+|--)$/.test(scan.textOf(name + 1))) return true;
  if (scan.is(name + 1, '->')) return false;
  let first = name;
  while (scan.is(first - 1, '.') || scan.is(first - 1, '->')) first -= 2;
  const takesAddress =
    scan.is(first - 1, '&') && scan.kinds[first - 2] !== Kind.word && scan.kinds[first - 2] !== Kind.closeParen;
  return takesAddress || scan.is(first - 1, '++') || scan.is(first - 1, '--');
}
