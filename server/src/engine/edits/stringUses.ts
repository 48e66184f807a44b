// What a string of a subtest's name is used for besides naming, such as opening a sysfs file.
// It follows the string through the file's variables, tables, functions and macros, as they are written.
import { Kind } from '../code/source/scanner';
import { BLOCKS, words } from '../code/igtMacros';
import type { Source } from '../text/source';
import type { Span } from '../text/span';
import { homeOfElement, type Member, pointersTo } from './tables';
import { declaredName, type TopLevelItem, type WrittenCode, writtenCode, type WrittenToken } from './writtenCode';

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
const COPIES_TO_FIRST = words('sprintf snprintf asprintf strcpy strncpy strcat strncat strlcpy strlcat');
const RETURNS_COPY = words('strdup strndup strdupa');

export function usesOfString(source: Source, origin: Span): StringUses {
  const code = writtenCode(source);
  const token = code.tokenFrom(origin.start)!;
  const flow = new Flow(code);
  const isMacroArgument = token.kind !== Kind.string;
  if (isMacroArgument) flow.followArgument(token);
  else flow.follow(token, token, true);
  return { isMacroArgument, others: flow.uses };
}

class Flow {
  readonly uses: OtherUse[] = [];
  private readonly followed = new Set<WrittenToken>();

  constructor(private readonly code: WrittenCode) {}

  /** A macro may also paste its argument into an identifier, or use it as one. */
  followArgument(argument: WrittenToken): void {
    const { code } = this;
    const name = argument.parent?.text === '(' ? code.before(argument.parent) : undefined;
    // `#if` and `#undef` can give one name several definitions.
    const macros = code.macros.filter((macro) => macro.name === name?.text);
    if (!macros.length) return this.report(argument, name?.text ?? 'the code', true);
    if (!this.isNew(argument)) return;
    for (const use of macros.flatMap((macro) => this.usesOfParameter(macro, argument))) {
      const [before, after] = [code.before(use)!, code.after(use)!];
      const isPassedOn = /^[(,]$/.test(before.text) && /^[),]$/.test(after.text);
      if (before.text === '#') this.follow(before, use, true);
      else if (isPassedOn) this.followArgument(use);
      else this.report(use, name!.text, true);
    }
  }

  /** The expression from `first` to `last` holds the string. */
  follow(first: WrittenToken, last: WrittenToken, isCertain: boolean): void {
    const { code } = this;
    const next = code.after(last);
    const isOnlyTested =
      /^(==|!=|&&|\|\|)$/.test(next?.text ?? '') || (next?.text === '?' && code.after(next)?.text !== ':');
    if (!this.isNew(last) || isOnlyTested || next?.text === '=') return;
    const head = this.headOf(first);
    const equals = head.findLast(({ text }) => text === '=');
    const { parent } = first;
    const member = parent?.text === '{' ? homeOfElement(code, parent, first) : undefined;
    if (member) this.followMember(member, isCertain);
    else if (equals) this.followTarget(head.slice(0, head.indexOf(equals)), isCertain);
    else if (parent?.text === '(') this.followIntoCall(parent, first, isCertain);
    else {
      const item = code.itemAround(first.start);
      if (item?.name && (item.kind === 'macro' || head[0]?.text === 'return')) this.followResult(item, isCertain);
    }
  }

  private isNew(token: WrittenToken): boolean {
    return !this.followed.has(token) && Boolean(this.followed.add(token));
  }

  private report({ start, end }: Span, user: string, isCertain: boolean): void {
    this.uses.push({ span: { start, end }, user, isCertain });
  }

  /** The tokens of the same statement or argument before this one, without what brackets hold. */
  private headOf(token: WrittenToken): WrittenToken[] {
    const head: WrittenToken[] = [];
    for (let at = this.code.before(token); at && at !== token.parent; at = this.code.before(at.partner ?? at)) {
      if (/^[,;}]$/.test(at.text) || at.kind === Kind.directive) break;
      head.unshift(at);
    }
    return head;
  }

  /** `target` is what stands before an `=`, or the first argument of `sprintf`. */
  private followTarget(target: WrittenToken[], isCertain: boolean): void {
    const name = target.findLast(({ kind, parent }) => kind === Kind.word && parent === target[0].parent);
    if (!name) return;
    const isMember = isMemberAccess(this.code.before(name));
    this.followMember(isMember ? { field: name.text, variable: this.baseOf(name) } : { variable: name }, isCertain);
  }

  private followMember({ variable, field, tag }: Member, isCertain: boolean): void {
    const { code } = this;
    if (field === undefined) {
      for (const use of variable ? this.usesOfVariable(variable) : []) this.follow(use, this.endOf(use), isCertain);
      return;
    }
    const { own, foreign } = pointersTo(code, variable?.text, tag);
    for (const use of code.tokens) {
      if (!isMemberAccess(code.before(use)) || (field && use.text !== field)) continue;
      const base = this.baseOf(use)?.text ?? '';
      if (own.has(base) || (field && !foreign.has(base)))
        this.follow(use, this.endOf(use), isCertain && Boolean(field) && own.has(base) && !foreign.has(base));
    }
  }

  private followIntoCall(open: WrittenToken, argument: WrittenToken, isCertain: boolean): void {
    const { code } = this;
    const callee = code.before(open);
    const isCall = callee && (callee.kind === Kind.word ? callee.text !== 'return' : callee.text === ']');
    if (!isCall) return this.follow(open, open.partner!, isCertain);
    if (HARMLESS.has(callee.text) || BLOCKS.has(callee.text)) return;
    if (RETURNS_COPY.has(callee.text)) return this.follow(callee, open.partner!, isCertain);
    if (COPIES_TO_FIRST.has(callee.text)) {
      const [target] = code.listIn(open);
      if (!target.includes(argument)) this.followTarget(target, isCertain);
      return;
    }
    const definition = isMemberAccess(code.before(callee)) ? undefined : code.definitions.get(callee.text);
    if (!definition?.parameters || code.tokens[definition.body.start] === code.after(open.partner!)) {
      if (!definition?.parameters) this.report(argument, callee.text, isCertain);
      return;
    }
    const uses = this.usesOfParameter(definition, argument);
    // What a variadic function does with its further arguments is out of sight.
    if (definition.kind === 'function' && !this.parameterFor(definition, argument))
      this.report(argument, callee.text, false);
    for (const use of uses) this.follow(use, this.endOf(use), isCertain);
  }

  private followResult({ name, body }: TopLevelItem, isCertain: boolean): void {
    for (const use of this.code.tokens) {
      if (use.text !== name || (use.index >= body.start && use.index < body.end)) continue;
      const next = this.code.after(use);
      this.follow(use, (next?.text === '(' && next.partner) || use, isCertain);
    }
  }

  private parameterFor({ parameters = [], kind }: TopLevelItem, argument: WrittenToken): string | undefined {
    const at = this.code.listIn(argument.parent!).findIndex((tokens) => tokens.includes(argument));
    return parameters[at] ?? (kind === 'macro' ? parameters.at(-1) : undefined);
  }

  private usesOfParameter(definition: TopLevelItem, argument: WrittenToken): WrittenToken[] {
    const name = this.parameterFor(definition, argument);
    const body = this.code.tokens.slice(definition.body.start, definition.body.end);
    // The preprocessor replaces a parameter after a `.` too.
    return definition.kind === 'macro' ? body.filter(({ text }) => text === name) : this.named(name, body);
  }

  /** In the block that declares it, or in the whole file. */
  private usesOfVariable(variable: WrittenToken): WrittenToken[] {
    const { code } = this;
    const declaration = code.tokens.findLast((token) => {
      if (token.text !== variable.text || token.index > variable.index) return false;
      const head = this.headOf(token);
      const scope = token.parent?.text === '(' ? token.parent.parent : token.parent;
      const isDeclared =
        head[0]?.kind === Kind.word &&
        !/^(return|else)$/.test(head[0].text) &&
        declaredName([...head, token]) === token.text;
      return (
        isDeclared &&
        head.every(({ kind, text }) => kind === Kind.word || text === '*') &&
        (scope?.partner?.index ?? Infinity) > variable.index
      );
    });
    const scope = declaration?.parent?.text === '(' ? declaration.parent.parent : declaration?.parent;
    return this.named(variable.text, scope ? code.tokens.slice(declaration!.index, scope.partner?.index) : code.tokens);
  }

  private named(name: string | undefined, tokens: WrittenToken[]): WrittenToken[] {
    return tokens.filter((token) => token.text === name && !isMemberAccess(this.code.before(token)));
  }

  /** Past any subscripts. */
  private endOf(name: WrittenToken): WrittenToken {
    const next = this.code.after(name);
    return next?.text === '[' && next.partner ? this.endOf(next.partner) : name;
  }

  /** `rows` for the `name` of `rows[i].name`. */
  private baseOf(member: WrittenToken): WrittenToken | undefined {
    let base = this.code.before(member, 2);
    while (base?.text === ']' && base.partner) base = this.code.before(base.partner);
    return base;
  }
}

function isMemberAccess(token: WrittenToken | undefined): boolean {
  return token?.text === '.' || token?.text === '->';
}
