// What a string of a subtest's name is used for besides naming, such as opening a sysfs file.
// It follows the string through the file's variables, tables, functions and macros, as they are written.
import { BLOCKS, words } from '../code/igtMacros';
import { Kind } from '../code/source/scanner';
import { declaredName, WRITES_TO_FIRST } from '../code/view/access';
import type { Range } from '../code/view/code';
import type { Source } from '../text/source';
import type { Span } from '../text/span';
import { homeOfElement, type Member, pointersTo } from './tables';
import { type TopLevelItem, type WrittenCode, writtenCode } from './writtenCode';

export interface OtherUse {
  span: Span;
  /** The function or macro that is given the string. */
  user: string;
  /** False where a struct's member of the same name may be meant. */
  isCertain: boolean;
}

export interface StringUses {
  /** The text has no quotes: a macro makes it a string with `#`. */
  isMacroArgument: boolean;
  others: OtherUse[];
}

/** These only show a string or test that there is one, so nothing depends on its spelling. */
const HARMLESS = words(`
  if while for sizeof typeof __typeof__ ARRAY_SIZE strlen free printf fprintf puts
  igt_describe igt_describe_f igt_log igt_debug igt_info igt_warn igt_critical igt_kmsg igt_trace igt_skip
  igt_assert igt_assert_f igt_require igt_require_f igt_skip_on igt_skip_on_f igt_fail_on_f igt_warn_on_f
  igt_debug_on_f igt_abort_on_f`);
const RETURNS_COPY = words('strdup strndup strdupa');

export function usesOfString(source: Source, origin: Span): StringUses {
  const code = writtenCode(source);
  const token = code.indexAt(origin.start);
  const flow = new Flow(code);
  const isMacroArgument = code.kinds[token] !== Kind.string;
  if (isMacroArgument) flow.followArgument(token);
  else flow.follow(token, token, true);
  return { isMacroArgument, others: flow.uses };
}

/** Tokens are given by their indexes. */
class Flow {
  readonly uses: OtherUse[] = [];
  private readonly followed = new Set<number>();

  constructor(private readonly code: WrittenCode) {}

  /** A macro may also paste its argument into an identifier, or use it as one. */
  followArgument(argument: number): void {
    const { code } = this;
    const open = code.parent(argument);
    const name = code.is(open, '(') ? code.text(open - 1) : undefined;
    // `#if` and `#undef` can give one name several definitions.
    const macros = code.macros.filter((macro) => macro.name === name);
    if (!macros.length) return this.report(argument, name ?? 'the code', true);
    if (!this.isNew(argument)) return;
    for (const use of macros.flatMap((macro) => this.usesOfParameter(macro, argument))) {
      if (code.is(use - 1, '#')) this.follow(use - 1, use, true);
      else if (/^[(,]$/.test(code.text(use - 1)) && /^[),]$/.test(code.text(use + 1))) this.followArgument(use);
      else this.report(use, name!, true);
    }
  }

  /** The expression from `first` to `last` holds the string. */
  follow(first: number, last: number, isCertain: boolean): void {
    const { code } = this;
    const next = code.text(last + 1);
    const isOnlyTested = /^(==|!=|&&|\|\|)$/.test(next) || (next === '?' && !code.is(last + 2, ':'));
    if (!this.isNew(last) || isOnlyTested || next === '=') return;
    const from = this.startOfStatement(first);
    const equals = code.split({ from, to: first }, '=').at(-2)?.to;
    const open = code.parent(first);
    const member = code.is(open, '{') ? homeOfElement(code, open, first) : undefined;
    if (member) this.followMember(member, isCertain);
    else if (equals !== undefined) this.followTarget({ from, to: equals }, isCertain);
    else if (code.is(open, '(')) this.followIntoCall(open, first, isCertain);
    else {
      const item = code.itemAround(code.span(first).start);
      if (item?.name && (item.kind === 'macro' || code.is(from, 'return'))) this.followResult(item, isCertain);
    }
  }

  private isNew(token: number): boolean {
    return !this.followed.has(token) && Boolean(this.followed.add(token));
  }

  private report(token: number, user: string, isCertain: boolean): void {
    this.uses.push({ span: this.code.span(token), user, isCertain });
  }

  /** The first token of the same statement or argument. */
  private startOfStatement(token: number): number {
    const { code } = this;
    let at = token - 1;
    while (at > code.parent(token) && !/^[,;}]$/.test(code.text(at)) && code.kinds[at] !== Kind.directive)
      at = code.before(at);
    return at + 1;
  }

  /** `target` is what stands before an `=`, or the first argument of `sprintf`. */
  private followTarget(target: Range, isCertain: boolean): void {
    const { code } = this;
    const name = declaredName(code, code.split(target, '=').at(-1)!);
    if (name < 0) return;
    this.followMember(
      code.isMember(name) ? { field: code.text(name), variable: this.baseOf(name) } : { variable: name },
      isCertain,
    );
  }

  private followMember({ variable, field, tag }: Member, isCertain: boolean): void {
    const { code } = this;
    if (field === undefined) {
      for (const use of variable === undefined ? [] : this.usesOfVariable(variable))
        this.follow(use, this.endOf(use), isCertain);
      return;
    }
    const { own, foreign } = pointersTo(code, variable === undefined ? undefined : code.text(variable), tag);
    for (let use = 0; use < code.count; use++) {
      if (!code.isMember(use) || (field && !code.is(use, field))) continue;
      const base = code.text(this.baseOf(use));
      if (own.has(base) || (field && !foreign.has(base)))
        this.follow(use, this.endOf(use), isCertain && Boolean(field) && own.has(base) && !foreign.has(base));
    }
  }

  private followIntoCall(open: number, argument: number, isCertain: boolean): void {
    const { code } = this;
    const [callee, close] = [code.text(open - 1), code.partners[open]];
    const isCall = code.kinds[open - 1] === Kind.word ? callee !== 'return' : callee === ']';
    if (!isCall) return this.follow(open, close, isCertain);
    if (HARMLESS.has(callee) || BLOCKS.has(callee)) return;
    if (RETURNS_COPY.has(callee)) return this.follow(open - 1, close, isCertain);
    if (WRITES_TO_FIRST.test(callee)) {
      if (code.placeIn(open, argument) > 0) this.followTarget(code.split(code.inside(open), ',')[0], isCertain);
      return;
    }
    const definition = code.isMember(open - 1) ? undefined : code.definitions.get(callee);
    if (!definition?.parameters) return this.report(argument, callee, isCertain);
    if (definition.body.from === close + 1) return;
    // What a variadic function does with its further arguments is out of sight.
    if (definition.kind === 'function' && !this.parameterFor(definition, argument))
      this.report(argument, callee, false);
    for (const use of this.usesOfParameter(definition, argument)) this.follow(use, this.endOf(use), isCertain);
  }

  private followResult({ name, body }: TopLevelItem, isCertain: boolean): void {
    const { code } = this;
    for (const use of code.find(name!).filter((at) => at < body.from || at >= body.to))
      this.follow(use, code.is(use + 1, '(') ? code.partners[use + 1] : use, isCertain);
  }

  private parameterFor({ parameters = [], kind }: TopLevelItem, argument: number): string | undefined {
    const at = this.code.placeIn(this.code.parent(argument), argument);
    return parameters[at] ?? (kind === 'macro' ? parameters.at(-1) : undefined);
  }

  private usesOfParameter(definition: TopLevelItem, argument: number): number[] {
    const name = this.parameterFor(definition, argument);
    // The preprocessor replaces a parameter after a `.` too.
    return name
      ? this.code.find(name, definition.body).filter((at) => definition.kind === 'macro' || !this.code.isMember(at))
      : [];
  }

  /** In the block that declares it, or in the whole file. */
  private usesOfVariable(variable: number): number[] {
    const { code } = this;
    const endOfScope = (name: number): number => {
      const open = code.is(code.parent(name), '(') ? code.parent(code.parent(name)) : code.parent(name);
      return open < 0 ? code.count : code.partners[open];
    };
    const declaration = code.find(code.text(variable), { from: 0, to: variable + 1 }).findLast((name) => {
      const head = code.texts({ from: this.startOfStatement(name), to: name }).join(' ');
      return /^(?!return\b|else\b)[A-Za-z_][\w *]*$/.test(head) && endOfScope(name) > variable;
    });
    const isLocal = declaration !== undefined && endOfScope(declaration) < code.count;
    const scope = isLocal ? { from: declaration, to: endOfScope(declaration) } : code.all;
    return code.find(code.text(variable), scope).filter((at) => !code.isMember(at));
  }

  /** Past any subscripts. */
  private endOf(name: number): number {
    return this.code.is(name + 1, '[') ? this.endOf(this.code.after(name + 1) - 1) : name;
  }

  /** `rows` for the `name` of `rows[i].name`. */
  private baseOf(member: number): number {
    let base = member - 2;
    while (this.code.is(base, ']')) base = this.code.before(base);
    return base;
  }
}
