import { Stuck } from '../budgets';
import { expandTokens } from '../source/expander';
import type { Branch, FileIndex } from '../source/fileIndex';
import { Kind } from '../source/scanner';
import { Token, tokenize } from '../source/tokens';
import type { Unit } from '../source/unit';
import type { Expression } from '../syntax/ast';
import { Unsigned } from '../syntax/numbers';
import { Phrases } from '../syntax/phrases';
import { binary, convertNumber, unary } from './arithmetic';
import { LONG, ULONG } from './types';
import { truth, type Value } from './values';

/** Whether an arm's own condition holds. What the tree leaves open, the build decides. */
export function holds(branch: Branch, file: FileIndex, unit: Unit): boolean {
  if (branch.directive === 'else') return true;
  const defined = (name: string): boolean | undefined => {
    if (unit.macro(name, file, branch.start)) return true;
    return unit.definitionsOf(name).length > 0 && !name.startsWith('HAVE_') ? false : undefined;
  };
  const decided = (name: string): boolean => defined(name) ?? unit.build.decide(name);

  const written = tokenize(file.path, file.text, branch.start, branch.end);
  if (written.length === 0) throw new Stuck('an #if without a condition');
  if (branch.directive.endsWith('def')) return decided(written[0].text) !== branch.directive.endsWith('ndef');

  const tokens: Token[] = [];
  for (let index = 0; index < written.length; index++) {
    if (written[index].text !== 'defined') tokens.push(written[index]);
    else {
      const inParens = written[index + 1]?.kind === Kind.openParen;
      const name = written[index + (inParens ? 2 : 1)]?.text ?? '';
      // A guess is made only if the value is needed, so the name is carried through expansion.
      tokens.push(new Token(Kind.word, `defined ${name}`));
      index += inParens ? 3 : 1;
    }
  }

  const evaluate = (node: Expression): Value => {
    switch (node.kind) {
      case 'constant':
        return convertNumber(node.value, node.value instanceof Unsigned ? ULONG : LONG) ?? node.value;
      case 'name':
        if (node.name.startsWith('defined ')) return Number(decided(node.name.slice('defined '.length)));
        return defined(node.name) === false ? 0 : undefined;
      case 'unary':
        return node.operator === '!' ? Number(!test(node.operand)) : unary(node.operator, evaluate(node.operand));
      case 'logical':
        return Number(node.and ? test(node.left) && test(node.right) : test(node.left) || test(node.right));
      case 'binary':
        return binary(node.operator, evaluate(node.left), evaluate(node.right));
      case 'conditional':
        return evaluate(test(node.test) ? (node.then ?? node.test) : node.otherwise);
      default:
        return undefined;
    }
  };
  let guesses = 0;
  const test = (node: Expression): boolean =>
    truth(evaluate(node)) ??
    unit.build.decide(node.kind === 'name' ? `#if ${node.name}` : `${file.path}:${branch.start}:${guesses++}`);
  return test(new Phrases(unit).expression(expandTokens(tokens, unit, file, branch.start)));
}
