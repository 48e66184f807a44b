import { getOrSet } from '../../text/collections';
import type { FileSpan } from '../../text/span';
import { BUDGETS, OverBudget, Stuck } from '../budgets';
import { runBody } from '../interpreter/control';
import type { Observer } from '../interpreter/machine';
import { Cell } from '../interpreter/memory';
import type { Frame, Scope } from '../interpreter/scope';
import type { Text } from '../source/text';
import type { IgtBlock } from '../syntax/ast';
import { mentionsIn } from './mentions';
import type { Module } from './module';
import { spellTokens } from './spelling';
import { type Access, accessesIn, type Contents, read, wholeOf } from './values';

/** A subtest or fixture as it is written. */
export interface Site {
  block: IgtBlock;
  text: string;
  /** What it uses, less the variables that `accesses` stand for. */
  names: string[];
  accesses: Access[];
  /** Which fixtures have run before it, and which of those can skip it. */
  position: string;
}

/** One time that listing passes a site. */
export interface SiteVisit {
  site: Site;
  /** Absent for a fixture. */
  name?: Text;
  certain: boolean;
  /** The calls that lead to it. */
  calls: FileSpan[];
  /** Each gives its result once the listing has ended. */
  values: (() => [Access, Contents][])[];
}

/** Notes, while a test lists its subtests, what each of them and each fixture is given. */
export class Recorder implements Observer {
  readonly inBody = false;
  readonly visits: SiteVisit[] = [];
  /** The functions that hold blocks, or call one that does. */
  readonly functions = new Map<string, Frame>();
  private readonly sites = new Map<IgtBlock, Site>();
  private readonly fixtures = new Map<IgtBlock, number>();
  private guarding: number[] = [];
  /** For each table, the indexes at which each variable was seen. */
  private readonly walks = new Map<Cell, Map<string, Set<number>>>();

  constructor(private readonly module: Module) {}

  skipsCall(): boolean {
    return false;
  }

  block(block: IgtBlock, name: Text | undefined, scope: Scope): boolean {
    const { frames, listing } = scope.machine;
    for (const frame of frames) this.functions.set(frame.name, frame);
    if (block.block === 'group') {
      const { guarding } = this;
      if (runBody(block, scope)) throw new Stuck('a jump out of a group');
      this.guarding = guarding;
    } else if (name || block.block === 'fixture') {
      if (this.visits.length >= BUDGETS.names) throw new OverBudget('too many names');
      if (!name) {
        const number = getOrSet(this.fixtures, block, () => this.fixtures.size);
        if (!this.guarding.includes(number)) this.guarding = [...this.guarding, number];
      }
      const site = getOrSet(this.sites, block, () => this.siteOf(block, scope));
      this.visits.push({
        site,
        name,
        certain: listing.certain,
        calls: frames.flatMap(({ call }) => call ?? []),
        values: site.accesses.map((access) => this.valuesOf(access, scope)),
      });
    }
    return true;
  }

  private siteOf(block: IgtBlock, scope: Scope): Site {
    const tokens = spellTokens(block.bodyTokens);
    const mentioned = [...mentionsIn(['{', ...tokens])];
    const isLocal = (name: string): boolean => scope.local(name) !== undefined;
    const variables = new Set(mentioned.filter((name) => isLocal(name) || scope.globals.variable(name)));
    const names = mentioned.filter((name) => !variables.has(name));
    // The listing may also set a global for a function to read. A table's rows are followed by its name.
    const globals = this.variablesBehind(names, scope).filter((name) => {
      const cell = isLocal(name) ? undefined : scope.globals.variable(name);
      return cell && !cell.constant && cell.type.kind !== 'array';
    });
    const accesses = [...accessesIn(tokens, variables), ...globals.map(wholeOf)];
    return {
      block,
      text: `${block.block} ${tokens.join(' ')}`,
      names,
      accesses,
      position: `${this.fixtures.size} ${this.guarding}`,
    };
  }

  private variablesBehind(names: string[], { machine }: Scope): string[] {
    const reached = new Set(names);
    const variables: string[] = [];
    for (const name of reached) {
      for (const part of this.module.partsNamed(name)) {
        if (part.kind === 'variable') variables.push(name);
        for (const next of this.module.mentionsOf(part)) reached.add(next);
      }
    }
    machine.meter.step(reached.size);
    return variables;
  }

  private valuesOf(access: Access, scope: Scope): () => [Access, Contents][] {
    const cell = scope.find(access.variable);
    // Then only its declaration counts, as for a local type or enumerator.
    if (!access.reads || !(cell instanceof Cell))
      return () => [[access, { text: '', functions: [], unknown: new Set() }]];
    const { contents, row } = read(access, cell, scope);
    const walks = row && getOrSet(this.walks, row.table, () => new Map<string, Set<number>>());
    const indexes = walks && getOrSet(walks, (access.index ?? access).variable, () => new Set<number>()).add(row.index);
    const isWalked = (): boolean => (indexes?.size ?? 0) > 1;
    const otherwise: [Access, Contents][] = isWalked()
      ? []
      : [[access, row?.wholeTable() ?? contents], ...(access.index ? this.valuesOf(access.index, scope)() : [])];
    return () => (isWalked() ? [[access, contents]] : otherwise);
  }
}
