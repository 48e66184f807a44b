// How the meson.build files make each target, in a form that can be compared between two versions of a tree.
// The interpreter keeps only names of files. Here every value stands for all that it was made from.
import path from 'node:path';
import type { Numbering } from '../text/collections';
import { type CallNode, type MesonExpression, type MesonStatement, parseMeson } from './parser';

export interface Target {
  kind: 'program' | 'library' | 'generator';
  /** Stands for all of its arguments. */
  recipe: number;
  /** Stands for those that are no C source, and for a library also for when it is built. */
  flags: number;
  /** The paths that its arguments may name. */
  files: string[];
  uses: Target[];
}

export interface Recipes {
  targets: Target[];
  /** The calls that give flags to all targets. */
  flags: number[];
  /** The other calls that may have an effect on a test. */
  unknown: number[];
}

interface Term {
  id: number;
  /** The conditions under which it was assigned or added to its list. */
  when?: number;
  text?: string;
  items?: Term[];
  entries?: Map<string, Term>;
  files: string[];
  uses: Target[];
}

const KINDS: [RegExp, Target['kind']][] = [
  [/^executable$/, 'program'],
  [/^(?:(?:static_|shared_)?library|both_libraries|shared_module)$/, 'library'],
  [/^(?:custom_target|configure_file|vcs_tag|process)$/, 'generator'],
];
const FOR_ALL = /^add_(?:project|global)_(?:link_)?(?:arguments|dependencies)$/;
const HARMLESS =
  /^(?:message|warning|debug|summary|error|assert|test|benchmark|run_target|alias_target|install_\w+|add_install_script)$/;
const NO_FLAG = /^(?:install(?:_dir|_mode|_tag)?|build_by_default)$/;
const MOST_STEPS = 2_000_000;

class NotFollowed {}

/** Undefined if a file cannot be read, or the work would be too much. */
export function recipesOf(
  root: string,
  read: (file: string) => string | undefined,
  numbering: Numbering,
): Recipes | undefined {
  try {
    return new Reader(root, read, numbering).run();
  } catch (error) {
    if (error instanceof NotFollowed || error instanceof RangeError) return undefined;
    throw error;
  }
}

const itemsOf = (term: Term): Term[] => term.items ?? [term];

class Reader {
  private readonly found: Recipes = { targets: [], flags: [], unknown: [] };
  private readonly variables = new Map<string, Term>();
  /** Stands for the conditions around the statement, and for those of the jumps before it. */
  private when = -1;
  private jumps = -1;
  private steps = 0;

  constructor(
    private folder: string,
    private readonly read: (file: string) => string | undefined,
    private readonly numbering: Numbering,
  ) {}

  run(): Recipes {
    const text = this.read(path.join(this.folder, 'meson.build'));
    // A checkout may be sparse.
    const statements = parseMeson(text ?? '');
    if (!Array.isArray(statements)) throw new NotFollowed();
    const { jumps } = this;
    this.execute(statements);
    this.jumps = jumps;
    return this.found;
  }

  private get context(): number {
    return this.numbering.of(this.when, this.jumps);
  }

  private execute(statements: MesonStatement[]): void {
    const { when, numbering } = this;
    for (const statement of statements) {
      if (statement.kind === 'expression') this.evaluate(statement.value, true);
      else if (statement.kind === 'jump' && statement.to === 'break') this.found.unknown.push(this.context);
      else if (statement.kind === 'jump') this.jumps = numbering.of(statement.to, this.context);
      else if (statement.kind === 'assign')
        this.assign(statement.target.name, this.evaluate(statement.value), statement.appends);
      else if (statement.kind === 'foreach') this.loop(statement);
      else {
        for (const { test, body } of statement.arms) {
          this.when = numbering.of('arm', this.when, test ? this.evaluate(test).id : '');
          this.execute(body);
        }
      }
      this.when = when;
    }
  }

  /** After an assignment under another condition, the variable may hold either value. */
  private assign(name: string, value: Term, appends: boolean): void {
    const when = this.context;
    const old = this.variables.get(name);
    const tagged = (term: Term): Term => ({ ...term, when: this.numbering.of(when, term.when ?? '') });
    if (old?.entries && value.entries) {
      const entries = new Map(old.entries);
      for (const [key, each] of value.entries)
        entries.set(key, this.list([...(old.entries.has(key) ? [old.entries.get(key)!] : []), tagged(each)]));
      this.variables.set(name, { ...this.made('entries', [old, tagged(value)]), entries, when });
    } else if (!old || (!appends && old.when === when)) this.variables.set(name, { ...value, when });
    else if (appends && !old.items) this.variables.set(name, { ...this.operation('+', [old, tagged(value)]), when });
    else if (appends) this.variables.set(name, { ...this.list([old, ...itemsOf(value).map(tagged)]), when: old.when });
    else this.variables.set(name, { ...this.list([old, this.made('or', []), ...itemsOf(value).map(tagged)]), when });
  }

  private loop({ names, over, body }: MesonStatement & { kind: 'foreach' }): void {
    const list = this.evaluate(over);
    const { when, jumps } = this;
    const rounds = list.entries
      ? [...list.entries].map(([key, value]) => [this.text(key), value])
      : itemsOf(list).map((item) => [item, item]);
    for (const round of rounds) {
      this.when = this.numbering.of('round', when, round[1].when ?? '');
      names.forEach((name, at) => this.variables.set(name, round[at]));
      // What each round sets first has nothing of the round before.
      for (const each of body)
        if (each.kind === 'assign' && !each.appends && !JSON.stringify(each.value).includes(`"${each.target.name}"`))
          this.variables.delete(each.target.name);
      this.execute(body);
      this.jumps = jumps;
    }
  }

  private text(text: string): Term {
    return { id: this.numbering.of('text', text), text, files: [], uses: [] };
  }

  private made(how: string, from: Term[]): Term {
    if ((this.steps += from.length + 1) > MOST_STEPS) throw new NotFollowed();
    const named = ({ text, items, files }: Term): string[] =>
      text !== undefined ? [path.resolve(this.folder, text)] : items ? items.flatMap(named) : files;
    return {
      id: this.numbering.of(how, ...from.flatMap(({ id, when }) => [id, when ?? ''])),
      // A name in a list counts from the folder in which the list is used.
      files: how === 'list' ? [] : [...new Set(from.flatMap(named))],
      uses: [...new Set(from.flatMap(({ uses }) => uses))],
    };
  }

  private list(terms: Term[]): Term {
    const items = terms.flatMap((term) => term.items ?? term);
    return { ...this.made('list', items), items };
  }

  private evaluate(node: MesonExpression, isStatement = false): Term {
    switch (node.kind) {
      case 'string': {
        const pieces = node.formatted ? node.text.split(/@([A-Za-z_]\w*)@/) : [node.text];
        return pieces
          .map((piece, at) => (at % 2 ? this.variable(piece) : this.text(piece)))
          .reduce((a, b) => this.operation('+', [a, b]));
      }
      case 'constant':
        return this.made(String(node.value), []);
      case 'name':
        return this.variable(node.name);
      case 'array':
        return this.list(node.items.map((item) => this.evaluate(item)));
      case 'dictionary': {
        const pairs = node.entries.map((pair) => pair.map((each) => this.evaluate(each)));
        const isKnown = pairs.every(([key]) => key.text !== undefined);
        return {
          ...this.made('dictionary', pairs.flat()),
          entries: isKnown ? new Map(pairs.map(([key, value]) => [key.text!, value])) : undefined,
        };
      }
      case 'operation':
        return this.operation(
          node.operator,
          node.operands.map((operand) => this.evaluate(operand)),
        );
      case 'call':
        return this.call(node, isStatement);
    }
  }

  private variable(name: string): Term {
    return { ...(this.variables.get(name) ?? this.made(name, [])), when: undefined };
  }

  private operation(operator: string, operands: Term[]): Term {
    const [a, b, fallback] = operands;
    const areTexts = operands.every(({ text }) => text !== undefined);
    if (operator === '+' && a.items) return this.list(operands);
    if (operator === '+' && areTexts) return this.text(a.text! + b.text!);
    if ((operator === '/' || operator === 'join_paths') && areTexts)
      return this.text(
        operands.map(({ text }) => text!).reduce((start, end) => (path.isAbsolute(end) ? end : path.join(start, end))),
      );
    if (operator === 'format' && areTexts)
      return this.text(a.text!.replace(/@(\d+)@/g, (_, at) => operands[Number(at) + 1]?.text ?? ''));
    if ((operator === 'get' || operator === '[]') && a.entries && b?.text !== undefined)
      return a.entries.get(b.text) ?? fallback ?? b;
    if (operator === 'has_key' && a.entries && b?.text !== undefined)
      return this.made(`has ${a.entries.get(b.text)?.id}`, []);
    return this.made(operator, operands);
  }

  private call({ name, object, positional, named }: CallNode, isStatement: boolean): Term {
    const { found, numbering, folder } = this;
    const args = [...(object ? [object] : []), ...positional].map((each) => this.evaluate(each));
    const options = [...named]
      .filter(([key]) => !NO_FLAG.test(key))
      .map(([key, value]) => this.list([this.made(key, []), this.evaluate(value)]));
    const kind = KINDS.find(([names]) => names.test(name))?.[1];
    if (kind) {
      const all = this.made(name, [...args, ...options]);
      const others = [...this.list(args.slice(1)).items!.filter(({ text }) => !text?.endsWith('.c')), ...options];
      const flags = numbering.of(this.list(others).id, kind === 'library' ? this.context : '');
      const target = { kind, recipe: numbering.of(folder, all.id), flags, files: all.files, uses: all.uses };
      found.targets.push(target);
      // What uses it does not change when it does. That is followed through `uses`.
      return {
        id: numbering.of(folder, name, kind === 'generator' && !args.length ? all.id : (args[0]?.id ?? '')),
        files: [],
        uses: [target],
      };
    }
    if (name === 'files')
      return this.list(
        this.list(args).items!.map((each) => (each.text ? this.text(path.resolve(folder, each.text)) : each)),
      );
    if (name === 'subdir' && args[0]?.text !== undefined) {
      this.folder = path.resolve(folder, args[0].text);
      if (this.folder.startsWith(path.join(folder, '/'))) this.run();
      this.folder = folder;
    } else if (name === 'subdir_done') this.jumps = numbering.of(name, this.context);
    else if (isStatement && !HARMLESS.test(name))
      (FOR_ALL.test(name) ? found.flags : found.unknown).push(
        numbering.of(this.made(name, [...args, ...options]).id, this.context),
      );
    return options.length
      ? this.made(name, [...args, ...options])
      : this.operation(name, args.length ? args : [this.made(folder, [])]);
  }
}
