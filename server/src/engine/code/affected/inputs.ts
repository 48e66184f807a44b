// All that a phrase depends on at one point of the listing.
import { getOrSet, type Numbering } from '../../text/collections';
import { Cell } from '../interpreter/memory';
import type { Binding, Scope } from '../interpreter/scope';
import { isAggregate } from '../interpreter/types';
import type { Token } from '../source/tokens';
import type { Module } from './module';
import { typePartName } from './parts';
import { type Access, Phrase } from './phrase';
import { rowAt, steppedTypes } from './rows';
import { better, type Cause } from './spread';
import { madeFrom, type Place, type Value, Variable } from './variables';

/** One version of a test, with what is known of the rest of the tree. */
export interface TestVersion {
  module: Module;
  numbering: Numbering;
  /** For a name as the C file at `path` uses it. */
  causeOf(name: string, path: string): Cause | undefined;
  /** Whether another file declares it `extern`. */
  isShared(variable: string): boolean;
}

export interface Fact {
  /** What it is about, as a reason names it. */
  subject: string;
  value: Value;
  /** Set if it is the text of that phrase. */
  phrase?: Phrase;
}

/** What may be read row by row, in the function that is running. */
export interface Trust {
  isUnsure: boolean;
  /** Whether the function moves a pointer of this name along. */
  walks(name: string): boolean;
}

/** Code changes few of these, and the listing sees those changes. */
const isTable = ({ type }: Cell): boolean => type.kind === 'array' && /^(?:record|pointer)$/.test(type.of.kind);

export class Inputs {
  metChangedTable = false;
  private readonly variables = new Map<Binding, Variable>();
  /** Local variables that outlive the call of their function, which a fixture may call too. */
  private readonly lasting = new Set<Binding>();
  private readonly texts = new Map<Phrase, Value>();
  private readonly behind = new Map<string, Place[]>();
  private stepped?: Set<string>;

  constructor(private readonly version: TestVersion) {}

  phraseOf(tokens: readonly Token[], scope: Scope): Phrase {
    return new Phrase(tokens, (name) => this.variable(name, scope) !== undefined);
  }

  /** Undefined for one that code of other files can change. */
  variable(name: string, scope: Scope): Variable | undefined {
    const local = scope.local(name);
    if (local) return this.variables.get(local);
    return scope.globals === scope.machine.root ? this.global(name, scope) : undefined;
  }

  /** Call once the names of a declaration are in scope. */
  declare(name: string, scope: Scope, type: Phrase, initial: Value | undefined, trust: Trust): void {
    const binding = scope.local(name);
    if (!binding || this.variables.has(binding) || this.lasting.has(binding)) return;
    const cell = binding instanceof Cell ? binding : undefined;
    if (cell?.birth === 0 && scope.frame?.call && !cell.constant && !isTable(cell)) return void this.lasting.add(cell);
    const declared = { ...this.valueOf(type, scope, trust), isUnsure: false, leadsTo: [] };
    const variable = new Variable(name, cell, declared, initial ?? declared);
    const inherited = type.accesses.flatMap((access) => [...(this.variable(access.name, scope)?.typeWords ?? [])]);
    variable.typeWords = new Set([...type.code.texts(type.code.all), ...inherited]);
    this.variables.set(binding, variable);
  }

  valueOf(phrase: Phrase, scope: Scope, trust: Trust): Value {
    const values = this.factsOf(phrase, scope, trust, '').map(({ value }) => value);
    const value = this.combined(values);
    const [only] = phrase.accesses;
    if (only && phrase.text === `& ${only.name}`)
      return { ...value, isUnsure: false, pointsAt: this.variable(only.name, scope) };
    return only && phrase.text === only.name ? { ...value, pointsAt: values[1].pointsAt } : value;
  }

  combined(values: readonly Value[]): Value {
    return madeFrom(this.version.numbering.of(...values.map(({ id }) => id)), values);
  }

  constant(text: string, isUnsure = false): Value {
    return { id: this.version.numbering.of('', text), isUnsure, leadsTo: [] };
  }

  /** Its text, each variable that it reads, and what has been stored wherever those lead. */
  factsOf(phrase: Phrase, scope: Scope, trust: Trust, subject: string, exposed: Iterable<Place> = []): Fact[] {
    const text = getOrSet(this.texts, phrase, () => this.named(phrase.text, phrase.names, scope));
    const facts: Fact[] = [{ subject, value: text, phrase }];
    for (const access of phrase.accesses) facts.push({ subject: access.text, value: this.read(access, scope, trust) });
    return [...facts, ...this.storedAt([...exposed, ...facts.flatMap(({ value }) => value.leadsTo)])];
  }

  storedAt(starts: Iterable<Place>): Fact[] {
    const facts: Fact[] = [];
    const places = new Set(starts);
    for (const place of places) {
      for (const stored of place.stored) {
        facts.push({ subject: place.variable.name, value: place.isDoubted ? { ...stored, isUnsure: true } : stored });
        for (const next of stored.leadsTo) places.add(next);
      }
    }
    return facts;
  }

  /** A value that depends on some functions, types and tables, and on nothing else. */
  named(text: string, names: Iterable<string>, scope: Scope): Value {
    const { causeOf, numbering } = this.version;
    const all = [...names];
    const cause = all.reduce<Cause | undefined>(
      (best, name) => better(best, causeOf(name, scope.globals.unit.file.path)),
      undefined,
    );
    const leadsTo = [...new Set(all.flatMap((name) => this.placesBehind(name, scope)))];
    return { id: numbering.of('', text), cause, isUnsure: false, leadsTo };
  }

  /** What the local variables among some names hold. */
  localsOf(names: Iterable<string>, scope: Scope): Fact[] {
    return [...names].flatMap((name) => {
      const variable = scope.local(name) && this.variable(name, scope);
      return variable
        ? { subject: name, value: this.combined([variable.declared, this.heldAt(variable.place())]) }
        : [];
    });
  }

  /** Whether it uses a variable that is not followed. */
  usesForeign({ names }: Phrase, scope: Scope): boolean {
    return [...names]
      .map((name) => scope.find(name))
      .some((each) => each instanceof Cell && !each.constant && !isTable(each));
  }

  /** Where an access writes to, unless that is through a pointer or into an array. */
  targetOf(
    { name, steps, isPlain, writesTarget }: Access,
    scope: Scope,
  ): { place: Place; isWhole: boolean } | undefined {
    const own = this.variable(name, scope);
    const [first, ...rest] = steps;
    if (!own || !isPlain || first?.operator === '[' || rest.some(({ operator }) => operator !== '.')) return undefined;
    if (writesTarget && (steps.length || own.cell?.type.kind !== 'array' || isTable(own.cell))) return undefined;
    const [pointer] = own.place().isInitial ? [own.initial] : own.place().stored;
    const variable = first?.operator === '->' ? (own.place().isDoubted ? undefined : pointer.pointsAt) : own;
    const place = variable?.place(first?.operand);
    return place && { place, isWhole: steps.length === (place.member ? 1 : 0) };
  }

  private read(access: Access, scope: Scope, trust: Trust): Value {
    const { name, use, steps } = access;
    const variable = this.variable(name, scope);
    if (!variable) return this.constant(name, true);
    const { cell, declared, initial } = variable;
    if (use === 'size' && cell?.type.kind === 'array')
      return { ...this.combined([declared, initial]), isUnsure: false, leadsTo: [] };
    if (!cell || use === 'type' || use === 'size' || (use === 'set' && this.targetOf(access, scope))) return declared;

    const place = variable.place(steps[0]?.operator === '.' ? steps[0].operand : '');
    const own = this.heldAt(place);
    const indexes = steps.flatMap(({ index }) => (index ? this.read(index, scope, trust) : []));
    const isUnsure = trust.isUnsure || own.isUnsure || indexes.some((index) => index.isUnsure);
    const mayPick = !isUnsure && (use === 'read' || use === 'address');
    const row =
      mayPick && (steps.length || (use === 'read' && trust.walks(name))) ? rowAt(access, cell, scope) : undefined;
    const table = row && this.variables.get(row.table);
    const tableValue = table && this.heldAt(table.place());
    this.metChangedTable ||= row !== undefined && (!table || table.initial.cause !== undefined);
    const mayLeave = row?.isPointer && (access.isMoved || this.isStepped(variable) || (table && this.isStepped(table)));
    if (row?.text !== undefined && !mayLeave && !tableValue?.isUnsure) {
      const value = this.combined([
        declared,
        ...(table ? [table.declared] : []),
        this.named(row.text, row.functions, scope),
      ]);
      return row.isPointer && table ? { ...value, leadsTo: [...value.leadsTo, table.place()] } : value;
    }
    const value = this.combined([declared, own, ...indexes, ...(tableValue ? [tableValue] : [])]);
    const type =
      place.member && cell.type.kind === 'record'
        ? cell.type.members().find((each) => each.name === place.member)!.type
        : cell.type;
    const isGivenAway = use === 'address' || isAggregate(type) || (type.kind === 'opaque' && steps.length > 0);
    const leadsTo = isGivenAway ? [...value.leadsTo, place] : value.leadsTo;
    return {
      ...value,
      isUnsure: isUnsure || value.isUnsure,
      leadsTo,
      pointsAt: steps.length ? undefined : own.pointsAt,
    };
  }

  heldAt(place: Place): Value {
    const values = [...(place.isInitial ? [place.variable.initial] : []), ...place.stored];
    const value = values.length === 1 ? values[0] : this.combined(values);
    return place.isDoubted ? { ...value, isUnsure: true } : value;
  }

  private isStepped({ typeWords }: Variable): boolean {
    const stepped = (this.stepped ??= steppedTypes(this.version.module));
    return [...typeWords].some((word) => stepped.has(word));
  }

  private global(name: string, scope: Scope): Variable | undefined {
    const { module, isShared } = this.version;
    const parts = module.partsNamed(name).filter(({ kind }) => kind === 'variable');
    const cell = parts.length ? scope.machine.root.variable(name) : undefined;
    const known = cell && this.variables.get(cell);
    if (!cell || known) return known;
    const isOwn =
      module.unit.items(name).some(({ isStatic }) => isStatic) ||
      (parts.every(({ exported }) => exported) && !isShared(name));
    if (!isOwn) return undefined;
    const [declared, initial] = [typePartName(name), name].map((each) => ({
      ...this.constant(each),
      cause: this.version.causeOf(each, module.path),
    }));
    const variable = new Variable(name, cell, declared, initial);
    variable.typeWords = new Set(module.partsNamed(typePartName(name)).flatMap((part) => [...module.wordsOf(part)]));
    this.variables.set(cell, variable);
    initial.leadsTo = this.placesBehind(name, scope).filter((place) => place.variable !== variable);
    return variable;
  }

  private placesBehind(name: string, scope: Scope): Place[] {
    if (!this.behind.has(name)) {
      // Two tables may point to each other.
      this.behind.set(name, []);
      const variables = this.version.module.variablesBehind([name]).flatMap((each) => this.global(each, scope) ?? []);
      this.behind.set(
        name,
        variables.flatMap((variable) => (variable.cell!.constant ? [] : variable.place())),
      );
    }
    return this.behind.get(name)!;
  }
}
