import { Kind } from '../../code/source/scanner';
import { argumentsOf, type Call, spanOfCall } from '../../code/view/body';
import { quoteCode } from '../../../../../common/src/words';
import type { CodeContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const corkLeftPlugged = defineRule({
  code: 'cork-left-plugged',
  severity: 'warning',
  summary: 'A cork is never unplugged',
  explanation:
    'A function plugs a cork of its own, and neither unplugs it nor passes it to other code. The work that waits behind the cork never starts.',
  example: {
    language: 'c',
    text: `
static void hold(int fd)
{
	IGT_CORK_FENCE(cork);

	igt_cork_plug(&cork, fd);
}`,
  },
  fixByHand: 'call `igt_cork_unplug` once the work is queued.',
  checkCode,
});

function checkCode({ source, functions }: CodeContext): RuleReport[] {
  return functions.callsOf('igt_cork_plug').flatMap((plug) => {
    const [cork] = argumentsOf(plug);
    const name = cork && cork.to === cork.from + 2 && plug.body.is(cork.from, '&') && plug.body.text(cork.from + 1);
    if (!name || !isLeftPlugged(plug, name)) return [];
    const span = spanOfCall(plug);
    return {
      span,
      problem: `${quoteCode(source.slice(span))} plugs a cork that is never unplugged, so the work behind it never runs.`,
      advice: `Call igt_cork_unplug(&${name}) after submitting it.`,
    };
  });
}

function isLeftPlugged({ body, at: plug }: Call, name: string): boolean {
  const { kinds, partners } = body;
  const declares = (index: number): boolean =>
    !body.is(index - 3, 'static') &&
    ((body.is(index - 1, 'igt_cork') && !body.is(index + 1, '__attribute__')) ||
      (kinds[index - 1] === Kind.openParen && body.text(index - 2).startsWith('IGT_CORK')));
  const passedTo = (index: number, callee: string): boolean => body.is(index - 3, callee);

  let declaration = plug;
  let unplugged = false;
  for (; !(body.is(declaration, name) && declares(declaration)); declaration--) {
    if (declaration <= 0) return false;
    if (!body.is(declaration, name) || passedTo(declaration, 'igt_cork_plug')) continue;
    if (!passedTo(declaration, 'igt_cork_unplug')) return false;
    unplugged = true;
  }
  let open = declaration;
  while (open > 0 && !(kinds[open] === Kind.openBrace && partners[open] > declaration)) open--;
  if (partners[open] < plug) return false;

  for (let index = declaration + 1; index < partners[open]; index++) {
    if (index > plug && body.is(index, name) && !passedTo(index, 'igt_cork_plug')) return false;
    // A loop may come back to an unplug that is written before the plug.
    if (unplugged && /^(?:for|while|do|goto)$|for_each|until|while_/.test(body.text(index))) return false;
  }
  return true;
}
