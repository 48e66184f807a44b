// Runs meson.build files for all configurations at once: where a condition is unknown, every arm is taken.
import path from 'node:path';
import { quote } from '../../../../common/src/words';
import { ALWAYS, both, type Conditions, holdsInSomeBuild } from './conditions';
import type { MesonFault, MesonTree, NameList } from './model';
import {
  type Arm,
  type CallNode,
  type MesonExpression,
  type MesonStatement,
  type NameNode,
  parseMeson,
  SyntaxFault,
} from './parser';
import { isUnder, Targets } from './targets';
import {
  CONFIGURED,
  derived,
  either,
  type Entry,
  exactItems,
  flattened,
  GENERATED,
  isText,
  joinPaths,
  listOf,
  type MesonValue,
  method,
  operate,
  shown,
  textValue,
} from './values';

export interface MesonSources {
  root: string;
  /** Those with a `meson.build`. Any that has none of the others above it is taken for a project's top. */
  folders: ReadonlySet<string>;
  read(path: string): string | undefined;
}

/** One way through the files, which stands for all configurations in which its conditions hold. */
interface State {
  variables: Map<string, MesonValue>;
  when: Conditions;
}

type Destination = 'continue' | 'break' | 'subdir_done';

/** Steps, and items or characters of the values that are made. IGT needs about a tenth. */
const BUDGET = 20_000_000;
class OverBudget {}

const GENERATORS = /^(?:custom_target|configure_file|vcs_tag|executable|\w*library|process)$/;
const ASKS_THE_MACHINE = /^(?:get_option|dependency|declare_dependency|find_program|disabler)$/;
const BUILT_IN_OBJECTS = /^(?:meson|(?:build|host|target)_machine)$/;

export function readMeson(sources: MesonSources): MesonTree {
  return new Interpreter(sources).run();
}

class Interpreter {
  private readonly targets = new Targets();
  private readonly faults: MesonFault[] = [];
  private readonly entered = new Set<string>();
  /** Undefined where no configuration gets to. */
  private state: State | undefined;
  /** The states that wait at the end of a round, a loop or a file. */
  private waiting: { to: Destination; state: State }[] = [];
  private folder = '';
  /** Whether every assignment since `project()` was seen. */
  private knowsVariables = false;
  private testListCommand?: { folder: string; node: MesonExpression };
  private work = 0;

  constructor(private readonly sources: MesonSources) {}

  run(): MesonTree {
    const { targets, entered, faults } = this;
    const { folders, read } = this.sources;
    const tops = [...folders].filter((folder) => ![...folders].some((other) => isUnder(folder, other)));
    for (const top of tops) {
      this.state = { variables: new Map(), when: ALWAYS };
      this.knowsVariables = false;
      try {
        this.enter(top);
      } catch (error) {
        if (!(error instanceof OverBudget || error instanceof RangeError)) throw error;
        this.state = undefined;
      }
      if (!this.state) targets.unsure.add(top);
    }
    const { programs, compiled, installed, otherwiseUsed, needed, unbuiltTests, unsure } = targets;
    return {
      ...{ programs, compiled, installed, otherwiseUsed, needed, unbuiltTests, faults },
      omissionOf: (program) => targets.omissionOf(program),
      knowsAbout: (file) =>
        tops.some((top) => isUnder(file, top)) && ![...unsure].some((folder) => isUnder(file, folder)),
      notEntered(file) {
        const folder = [...folders].find((each) => isUnder(file, each) && !entered.has(each));
        return folder && path.join(folder, 'meson.build');
      },
      textOf: read,
    };
  }

  private get file(): string {
    return path.join(this.folder, 'meson.build');
  }

  private enter(folder: string): void {
    // Each arm of a condition may enter a folder, but no folder itself.
    if (this.entered.has(folder) && isUnder(`${this.folder}/`, folder)) return;
    this.entered.add(folder);
    const file = path.join(folder, 'meson.build');
    const text = this.sources.read(file);
    const statements = text === undefined ? undefined : parseMeson(text);
    if (statements instanceof SyntaxFault) {
      const { start, end } = statements.span;
      this.faults.push({ path: file, start, end, reason: statements.reason });
    }
    if (!Array.isArray(statements)) return this.loseTrack(folder);

    const outer = this.folder;
    this.folder = folder;
    this.until('subdir_done', () => this.execute(statements));
    if (this.state && this.testListCommand?.folder === folder)
      this.targets.noteLateCommand(this.evaluate(this.testListCommand.node));
    this.folder = outer;
  }

  /** Code that is not followed may build anything in a folder, set any variable, and add to any list. */
  private loseTrack(folder: string): void {
    this.targets.unsure.add(folder);
    this.knowsVariables = false;
    const { variables } = this.state!;
    for (const [name, value] of variables)
      if (Array.isArray(value)) variables.set(name, this.counted(operate('+', [value, undefined])));
  }

  private execute(statements: MesonStatement[]): void {
    for (const statement of statements) {
      if (!this.state) return;
      if (statement.kind === 'expression') this.evaluate(statement.value);
      else if (statement.kind === 'if') this.branch(statement.arms);
      else if (statement.kind === 'foreach') this.loop(statement);
      else if (statement.kind === 'jump') this.jump(statement.to);
      else {
        const { target, appends } = statement;
        const added = this.evaluate(statement.value, target.name);
        const value = appends ? this.counted(operate('+', [this.variable(target), added])) : added;
        this.state?.variables.set(target.name, value);
      }
    }
  }

  private branch([arm, ...rest]: Arm[]): void {
    if (!arm) return;
    const holds = arm.test ? this.evaluate(arm.test) : true;
    if (typeof holds === 'boolean') return holds ? this.execute(arm.body) : this.branch(rest);
    this.fork(
      [{ configured: holds === CONFIGURED }],
      () => this.execute(arm.body),
      () => this.branch(rest),
    );
  }

  /** Runs `then` where some conditions hold, and `otherwise` elsewhere. */
  private fork(conditions: Conditions, then: () => void, otherwise?: () => void): void {
    const before = this.state;
    if (!before) return;
    const pending = this.waiting.length;
    this.state = { variables: this.counted(new Map(before.variables)), when: both(before.when, conditions) };
    then();
    const taken = this.state;
    this.state = { variables: before.variables, when: [...before.when, { configured: holdsInSomeBuild(conditions) }] };
    otherwise?.();
    this.join(before.when, [taken, this.state], pending);
  }

  private jump(to: Destination): void {
    if (this.state) this.waiting.push({ to, state: this.state });
    this.state = undefined;
  }

  /** Runs `work`, and goes on with it and with the states that jumped to its end. */
  private until(destination: Destination, work: () => void): void {
    if (!this.state) return;
    const { when } = this.state;
    const pending = this.waiting.length;
    work();
    const own = this.waiting.splice(pending);
    this.waiting.push(...own.filter(({ to }) => to !== destination));
    this.join(when, [this.state, ...own.filter(({ to }) => to === destination).map(({ state }) => state)], pending);
  }

  /** Merges the states that came of one with the conditions `when`. `pending` is how many waited at that time. */
  private join(when: Conditions, states: (State | undefined)[], pending: number): void {
    const [merged, ...others] = states.filter((state) => state !== undefined);
    this.state = merged;
    if (!merged) return;
    const own = (state: State): Conditions => state.when.filter((condition) => !when.includes(condition));
    for (const other of others) {
      const [here, there] = [own(merged), own(other)];
      for (const [name, value] of other.variables) {
        const known = merged.variables.get(name);
        if (known === value && merged.variables.has(name)) continue;
        merged.variables.set(
          name,
          merged.variables.has(name) ? this.counted(either(known, here, value, there)) : value,
        );
      }
      merged.when = [...when, { configured: holdsInSomeBuild(both(here, there)) }];
    }
    if (this.waiting.length === pending) merged.when = when;
  }

  private loop({ names, over, body }: MesonStatement & { kind: 'foreach' }): void {
    const value = this.evaluate(over);
    const looped = (item: MesonValue): MesonValue =>
      isText(item) && item.origin ? { ...item, origin: { ...item.origin, looped: true } } : item;
    const entries: Entry[] = Array.isArray(value) ? value : [{ value: undefined, when: [{ configured: false }] }];
    const rounds =
      value instanceof Map
        ? [...value].map(([key, entry]) => ({ values: [textValue(key), entry.value], when: entry.when }))
        : entries.map((entry) => ({ values: [looped(entry.value)], when: entry.when }));
    this.until('break', () => {
      for (const { values, when } of rounds) {
        const round = (): void => {
          names.forEach((name, at) => this.state?.variables.set(name, values[at]));
          this.until('continue', () => this.execute(body));
        };
        if (when.length) this.fork(when, round);
        else round();
      }
    });
    // A loop that never runs sets nothing, but one in another configuration might.
    if (!rounds.length) this.knowsVariables &&= !body.some(({ kind }) => kind === 'assign');
  }

  private counted<T extends MesonValue | State['variables']>(value: T): T {
    this.work += 1 + (Array.isArray(value) ? value.length : value instanceof Map ? value.size : 0);
    if (typeof value === 'object' && 'text' in value) this.work += value.text.length;
    if (this.work > BUDGET) throw new OverBudget();
    return value;
  }

  private variable({ name, start, end }: NameNode): MesonValue {
    if (BUILT_IN_OBJECTS.test(name)) return CONFIGURED;
    const { state } = this;
    if (state && !state.variables.has(name) && this.knowsVariables && holdsInSomeBuild(state.when)) {
      this.faults.push({ path: this.file, start, end, reason: `nothing sets the variable ${quote(name)} before this` });
      state.variables.set(name, undefined);
    }
    return this.counted(state?.variables.get(name));
  }

  /** `variable` is what the expression is assigned to, and `list` the array of which it is an item. */
  private evaluate(node: MesonExpression, variable?: string, list?: NameList): MesonValue {
    switch (node.kind) {
      case 'string': {
        const { text, start, end } = node;
        const own: MesonValue = { kind: 'text', text, origin: { path: this.file, start, end, text, list } };
        if (!node.formatted) return own;
        const parts = text
          .split(/@([A-Za-z_]\w*)@/)
          .map((part, at) => (at % 2 ? shown(this.state?.variables.get(part)) : { ...own, text: part }));
        return this.counted(derived(parts, (texts) => texts.join('')));
      }
      case 'array': {
        const own = { path: this.file, node, variable };
        return this.counted(listOf(node.items.map((item) => this.evaluate(item, undefined, own))));
      }
      case 'constant':
        return node.value;
      case 'name':
        return this.variable(node);
      case 'dictionary': {
        const keys = node.entries.map(([key]) => this.evaluate(key));
        const entries = listOf(node.entries.map(([, value]) => this.evaluate(value)));
        return keys.every(isText) ? new Map(keys.map(({ text }, at) => [text, entries[at]])) : undefined;
      }
      case 'operation':
        return this.counted(this.operation(node.operator, node.operands, variable));
      case 'call':
        return this.counted(this.call(node, variable));
    }
  }

  private operation(operator: string, [first, ...rest]: MesonExpression[], variable?: string): MesonValue {
    const left = this.evaluate(first, variable);
    if (operator !== '?' && operator !== 'and' && operator !== 'or')
      return operate(operator, [left, ...rest.map((operand) => this.evaluate(operand, variable))]);
    if (typeof left === 'boolean') {
      if (operator === '?') return this.evaluate(rest[left ? 0 : 1], variable);
      return left === (operator === 'and') ? this.evaluate(rest[0]) : left;
    }
    const [then, otherwise] = rest.map((operand) => {
      const when = [{ configured: left === CONFIGURED }];
      const entry: Entry = { value: undefined, when };
      this.fork(when, () => (entry.value = this.evaluate(operand, variable)));
      return entry;
    });
    return otherwise
      ? either(then.value, then.when, otherwise.value, otherwise.when)
      : operate(operator, [left, then.value]);
  }

  private call(node: CallNode, variable?: string): MesonValue {
    const { name, object } = node;
    // The arguments of files() and install_data() are a list of names too.
    const list: NameList | undefined = /^(?:files|install_data)$/.test(name)
      ? { path: this.file, node: { kind: 'array', items: node.positional, start: 0, end: 0 }, variable }
      : undefined;
    const positional = node.positional.map((argument) => this.evaluate(argument, undefined, list));
    const named = withKwargs(new Map([...node.named].map(([key, value]) => [key, this.evaluate(value)])));
    if (object?.kind === 'name' && object.name === 'meson') {
      if (name === 'current_source_dir') return textValue(this.folder);
      return /source_root$/.test(name) ? textValue(this.sources.root) : CONFIGURED;
    }
    if (object && name !== 'process') return method(this.evaluate(object), name, positional);
    if (!this.state) return undefined;

    const { folder } = this;
    const command = node.named.get('command');
    if (this.targets.note({ name, positional, named, folder, when: this.state.when }) && command)
      this.testListCommand = { folder, node: command };
    return this.builtIn(name, positional, named, this.state);
  }

  private builtIn(name: string, positional: MesonValue[], named: Map<string, MesonValue>, state: State): MesonValue {
    const [first, second] = positional;
    switch (name) {
      case 'join_paths': {
        const parts = exactItems(flattened(listOf(positional)));
        return parts && joinPaths(parts);
      }
      case 'files':
        return flattened(listOf(positional)).map(({ value, when }) => ({
          value: derived([value], ([text]) => path.resolve(this.folder, text)),
          when,
        }));
      case 'get_variable':
        // With a fallback, the variable is set only in some configurations.
        return isText(first) && positional.length === 1 ? state.variables.get(first.text) : undefined;
      case 'set_variable':
        if (isText(first)) state.variables.set(first.text, second);
        else this.loseTrack(this.folder);
        return undefined;
      case 'subdir':
        if (named.size) this.fork([{ configured: true }], () => this.subdir(first));
        else this.subdir(first);
        return undefined;
      case 'subdir_done':
        return void this.jump('subdir_done');
      case 'error':
        return (this.state = undefined);
      case 'project':
        this.knowsVariables = true;
        return undefined;
      default:
        return GENERATORS.test(name) ? GENERATED : ASKS_THE_MACHINE.test(name) ? CONFIGURED : undefined;
    }
  }

  private subdir(name: MesonValue): void {
    if (!isText(name)) return this.loseTrack(this.folder);
    const folder = path.resolve(this.folder, name.text);
    // A top that sets nothing stands in for the real one, above some folders that were taken out of a project.
    if (this.folder === this.sources.root && !this.state!.variables.size) this.knowsVariables = false;
    // A checkout may be sparse, and leave out whole folders of the top.
    if (this.folder !== this.sources.root)
      this.targets.need([{ path: path.join(folder, 'meson.build'), origin: name.origin, when: this.state!.when }]);
    if (isUnder(folder, this.sources.root)) this.enter(folder);
    else this.loseTrack(folder);
  }
}

/** A `kwargs` that is left is one that could not be worked out. */
function withKwargs(named: Map<string, MesonValue>): Map<string, MesonValue> {
  const kwargs = named.get('kwargs');
  if (!(kwargs instanceof Map)) return named;
  named.delete('kwargs');
  for (const [key, entry] of kwargs) named.set(key, entry.when.length ? [entry] : entry.value);
  return named;
}
