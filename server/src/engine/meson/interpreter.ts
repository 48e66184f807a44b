// Runs meson.build files for all configurations at once: where a condition is unknown, every arm is taken.
import path from 'node:path';
import type { MesonTree, NameList, Use } from './model';
import { type MesonExpression, parseMeson, type MesonStatement } from './parser';
import {
  derived,
  either,
  flattenValue,
  GENERATED,
  isText,
  joinPaths,
  method,
  operate,
  type MesonValue,
} from './values';

export interface MesonSources {
  root: string;
  /** The folders whose `meson.build` can matter: those at or above a test or list. */
  folders: ReadonlySet<string>;
  read(path: string): string | undefined;
}

type Variables = Map<string, MesonValue>;

/** Steps, and items or characters of the values that are made. IGT needs about a tenth. */
const BUDGET = 10_000_000;
class OverBudget {}

const GENERATORS = new Set(['custom_target', 'configure_file', 'vcs_tag']);
const TAKES_FILES = /library$|^(?:shared_module|build_target|declare_dependency|custom_target|configure_file|test)$/;

export function readMeson(sources: MesonSources): MesonTree {
  return new Interpreter(sources).run();
}

const isUnder = (file: string, folder: string): boolean => file.startsWith(path.join(folder, '/'));

class Interpreter {
  private readonly compiled = new Map<string, Use>();
  private readonly installed = new Map<string, Use>();
  private readonly otherwiseUsed = new Set<string>();
  private readonly entered = new Set<string>();
  /** Folders in and below which a file may be used under a name that could not be worked out. */
  private readonly unsure = new Set<string>();
  private variables: Variables = new Map();
  private folder = '';
  private guards = 0;
  private work = 0;

  constructor(private readonly sources: MesonSources) {}

  run(): MesonTree {
    const { folders, read } = this.sources;
    const tops = [...folders].filter((folder) => ![...folders].some((other) => isUnder(folder, other)));
    try {
      for (const top of tops) this.enter(top);
    } catch (error) {
      if (!(error instanceof OverBudget || error instanceof RangeError)) throw error;
      for (const top of tops) this.unsure.add(top);
    }
    const { compiled, installed, otherwiseUsed, entered, unsure } = this;
    return {
      compiled,
      installed,
      otherwiseUsed,
      knowsAbout: (file) =>
        tops.some((top) => isUnder(file, top)) && ![...unsure].some((folder) => isUnder(file, folder)),
      notEntered(file) {
        const folder = [...folders].find((each) => isUnder(file, each) && !entered.has(each));
        return folder && path.join(folder, 'meson.build');
      },
      textOf: read,
    };
  }

  private enter(folder: string): void {
    if (!this.sources.folders.has(folder) || this.entered.has(folder)) return;
    this.entered.add(folder);
    const text = this.sources.read(path.join(folder, 'meson.build'));
    const statements = text === undefined ? undefined : parseMeson(text);
    if (!statements) return void this.unsure.add(folder);
    const outer = this.folder;
    this.folder = folder;
    this.execute(statements);
    this.folder = outer;
  }

  private execute(statements: MesonStatement[]): void {
    for (const statement of statements) {
      if (statement.kind === 'expression') this.evaluate(statement.value);
      else if (statement.kind === 'if') this.branch(statement.arms);
      else if (statement.kind === 'foreach') this.loop(statement);
      else {
        const value = this.evaluate(statement.value, statement.name);
        this.variables.set(
          statement.name,
          statement.appends ? this.counted(operate('+', [this.variables.get(statement.name), value])) : value,
        );
      }
    }
  }

  private branch([arm, ...rest]: (MesonStatement & { kind: 'if' })['arms']): void {
    if (!arm) return;
    const holds = arm.test ? this.evaluate(arm.test) : true;
    if (typeof holds === 'boolean') return holds ? this.execute(arm.body) : this.branch(rest);
    const before = new Map(this.variables);
    this.guardedIf(/"name":"(?:exists|is_file)"/.test(JSON.stringify(arm.test)), () => this.execute(arm.body));
    const taken = this.variables;
    this.variables = before;
    this.branch(rest);
    this.variables = this.counted(either(taken, this.variables)) as Variables;
  }

  private loop({ names, over, body }: MesonStatement & { kind: 'foreach' }): void {
    const value = this.evaluate(over);
    const rounds: MesonValue[][] =
      value instanceof Map
        ? [...value].map(([text, item]) => [{ kind: 'text', text }, item])
        : (Array.isArray(value) ? value : [undefined]).map((item) => [
            isText(item) && item.origin ? { ...item, origin: { ...item.origin, looped: true } } : item,
          ]);
    this.guardedIf(/"name":"(?:continue|break)"/.test(JSON.stringify(body)), () => {
      for (const round of rounds) {
        names.forEach((name, at) => this.variables.set(name, round[at]));
        this.execute(body);
      }
    });
  }

  private guardedIf(guarded: boolean, work: () => void): void {
    this.guards += Number(guarded);
    work();
    this.guards -= Number(guarded);
  }

  private counted(value: MesonValue): MesonValue {
    this.work +=
      1 +
      (Array.isArray(value) ? value.length : value instanceof Map ? value.size : isText(value) ? value.text.length : 0);
    if (this.work > BUDGET) throw new OverBudget();
    return value;
  }

  /** `variable` is what the expression is assigned to, and `list` the array of which it is an item. */
  private evaluate(node: MesonExpression, variable?: string, list?: NameList): MesonValue {
    const file = `${this.folder}/meson.build`;
    switch (node.kind) {
      case 'string': {
        const { text, start, end } = node;
        const own: MesonValue = { kind: 'text', text, origin: { path: file, start, end, text, list } };
        if (!node.formatted) return own;
        const parts = text
          .split(/@(\w+)@/)
          .map((part, at) => (at % 2 ? this.variables.get(part) : { ...own, text: part }));
        return this.counted(derived(parts, (texts) => texts.join('')));
      }
      case 'array': {
        const own = { path: file, node, variable };
        return this.counted(node.items.map((item) => this.evaluate(item, undefined, own)));
      }
      case 'number':
        return node.value;
      case 'name':
        return node.name === 'true' || (node.name !== 'false' && this.counted(this.variables.get(node.name)));
      case 'dictionary': {
        const keys = node.entries.map(([key]) => this.evaluate(key));
        return keys.every(isText)
          ? new Map(keys.map(({ text }, at) => [text, this.evaluate(node.entries[at][1])]))
          : undefined;
      }
      case 'operation':
        return this.counted(
          operate(
            node.operator,
            node.operands.map((operand) => this.evaluate(operand, variable)),
          ),
        );
      case 'call':
        return this.counted(this.call(node, variable));
    }
  }

  private call({ name, object, args }: MesonExpression & { kind: 'call' }, variable?: string): MesonValue {
    // The arguments of files() and install_data() are a list of names too.
    const list: NameList | undefined = /^(?:files|install_data)$/.test(name)
      ? {
          path: path.join(this.folder, 'meson.build'),
          node: { kind: 'array', items: args.positional, start: 0, end: 0 },
          variable,
        }
      : undefined;
    const values = args.positional.map((argument) => this.evaluate(argument, undefined, list));
    const named = new Map([...args.named].map(([key, value]) => [key, this.evaluate(value)]));
    const sources = named.has('sources') ? [named.get('sources')] : [];
    if (object?.kind === 'name' && object.name === 'meson') {
      const text =
        name === 'current_source_dir' ? this.folder : /source_root$/.test(name) ? this.sources.root : undefined;
      return text === undefined ? undefined : { kind: 'text', text };
    }
    if (object) return method(this.evaluate(object), name, values);

    const [first, second] = values;
    if (name === 'join_paths') return joinPaths(flattenValue(values));
    if (name === 'files')
      return flattenValue(values).map((value) => derived([value], ([text]) => path.resolve(this.folder, text)));
    if (name === 'get_variable') return isText(first) ? (this.variables.get(first.text) ?? second) : undefined;
    if (name === 'set_variable' && isText(first)) this.variables.set(first.text, second);
    else if (name === 'subdir' && isText(first)) this.enter(path.resolve(this.folder, first.text));
    else if (name === 'install_subdir' && isText(first)) this.otherwiseUsed.add(path.resolve(this.folder, first.text));
    else if (/^(?:set_variable|subdir|install_subdir)$/.test(name)) this.unsure.add(this.folder);
    else if (name === 'executable') this.note(this.compiled, [...values.slice(1), ...sources]);
    else if (name === 'install_data') this.note(this.installed, [...values, ...sources]);
    else if (TAKES_FILES.test(name)) {
      for (const { text } of flattenValue([...values, ...named.values()]).filter(isText))
        this.otherwiseUsed.add(path.resolve(this.folder, text));
    }
    return GENERATORS.has(name) ? GENERATED : undefined;
  }

  private note(uses: Map<string, Use>, values: MesonValue[]): void {
    for (const value of flattenValue(values)) {
      if (isText(value)) {
        const file = path.resolve(this.folder, value.text);
        if (!uses.get(file)?.origin?.looped)
          uses.set(file, { path: file, origin: value.origin, guarded: this.guards > 0 });
      } else if (value !== GENERATED) this.unsure.add(this.folder);
    }
  }
}
