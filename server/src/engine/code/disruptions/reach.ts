import { getOrSet } from '../../text/collections';
import type { Disruption } from '../model';
import type { BuildGuess } from '../source/build';
import { Kind } from '../source/scanner';
import type { Unit } from '../source/unit';
import { isAssigned } from '../view/access';
import type { Body } from '../view/body';
import { CallGraph, type Node } from '../view/callGraph';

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

/** What the code of one node does itself. */
interface Traits {
  effects: Disruption[];
  /** The variables and members that it assigns, or whose address it takes. */
  assigns: string[];
}

export interface Reached {
  effects: ReadonlySet<Disruption>;
  /** The names met on the way, outside the library. */
  names: ReadonlySet<string>;
  assigned: ReadonlySet<string>;
}

/** What code can reach by naming it, whatever the conditions on the way. */
export class Reach {
  private readonly graph: CallGraph;
  private readonly traits = new Map<Node, Traits>();
  private readonly reached = new Map<Node, Reached>();

  constructor(build: BuildGuess) {
    this.graph = new CallGraph(build);
  }

  from(name: string, unit: Unit): Reached {
    const start = this.graph.node(name, unit);
    return getOrSet(this.reached, start, () => {
      const reached = { effects: new Set<Disruption>(), names: new Set<string>(), assigned: new Set<string>() };
      for (const node of this.graph.reachable(start)) {
        const { effects, assigns } = getOrSet(this.traits, node, () => this.traitsOf(node));
        for (const effect of effects) reached.effects.add(effect);
        if (node.unit !== unit) continue;
        reached.names.add(node.name);
        for (const target of assigns) reached.assigned.add(target);
      }
      return reached;
    });
  }

  bodiesOf(name: string, unit: Unit): Body[] {
    return this.graph.bodiesOf(this.graph.node(name, unit));
  }

  private traitsOf(node: Node): Traits {
    const traits: Traits = { effects: effectsOfCall(node.name), assigns: [] };
    for (const body of this.graph.bodiesOf(node)) {
      for (let index = 0; index < body.count; index++) {
        if (body.kinds[index] === Kind.word && isAssigned(body, index)) traits.assigns.push(body.text(index));
        else if (body.kinds[index] === Kind.string)
          traits.effects.push(...effectsOfString(body.text(index).slice(1, -1)));
      }
    }
    return traits;
  }
}
