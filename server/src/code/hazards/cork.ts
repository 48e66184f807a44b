import type { CodeHazard } from '../model';
import { Kind, Scan } from '../source/scanner';
import type { WrittenFile } from './functions';
import { quote } from './messages';

/** Local corks that are plugged and then never used again, so that the work behind them waits for ever. */
export function corksLeftPlugged(file: WrittenFile): CodeHazard[] {
  const plugs = file.callsOf('igt_cork_plug');
  if (plugs.length === 0 || macrosUnplug(file)) return [];
  return plugs.flatMap((plug): CodeHazard[] => {
    const name = /^&(\w+)$/.exec(file.argumentsOf(plug)[0])?.[1];
    if (!name || !isLeftPlugged(file, plug, name)) return [];
    const message =
      `${quote(file.textOfCall(plug))} plugs a cork that is never unplugged, so the work behind it never runs. ` +
      `Call igt_cork_unplug(&${name}) after submitting it.`;
    return [{ code: 'cork-left-plugged', span: file.spanOfCall(plug), message }];
  });
}

/** A macro could name the cork without its user doing so. Its comments do not count, as an edit to one keeps the reading. */
function macrosUnplug({ outline }: WrittenFile): boolean {
  return [...outline.macros.values()].flat().some(({ start, end }) => {
    const scan = new Scan(outline.text, start, end);
    return Array.from({ length: scan.count }, (_, index) => scan.textOf(index)).some((text) => text.includes('cork'));
  });
}

function isLeftPlugged(file: WrittenFile, plug: number, name: string): boolean {
  const { scan, partners } = file;
  const body = file.bodies.find(({ open, close }) => open < plug && plug < close);
  if (!body) return false;
  const declares = (index: number): boolean =>
    (scan.is(index - 1, 'igt_cork') && !scan.is(index - 3, 'static') && !scan.is(index + 1, '__attribute__')) ||
    (scan.kinds[index - 1] === Kind.openParen &&
      /^IGT_CORK/.test(scan.textOf(index - 2)) &&
      !scan.is(index - 3, 'static'));
  const passedTo = (index: number, callee: string): boolean => scan.is(index - 3, callee);

  let declaration = plug;
  let unplugged = false;
  for (; !(scan.is(declaration, name) && declares(declaration)); declaration--) {
    if (declaration <= body.open) return false;
    if (!scan.is(declaration, name) || passedTo(declaration, 'igt_cork_plug')) continue;
    if (!passedTo(declaration, 'igt_cork_unplug')) return false;
    unplugged = true;
  }
  let open = declaration;
  while (open > body.open && !(scan.kinds[open] === Kind.openBrace && partners[open] > declaration)) open--;
  if (partners[open] < plug) return false;

  for (let index = declaration + 1; index < partners[open]; index++) {
    if (index > plug && scan.is(index, name) && !passedTo(index, 'igt_cork_plug')) return false;
    // A loop may come back to an unplug that is written before the plug.
    if (unplugged && /^(?:for|while|do|goto)$|for_each|until|while_/.test(scan.textOf(index))) return false;
  }
  return true;
}
