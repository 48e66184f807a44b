// Reads a file of VS Code's settings. VS Code makes the best of a broken one, which can lose the part of a target that
// sends its tests elsewhere. So here it is refused.
import { existsSync } from 'node:fs';
import { distance } from 'fastest-levenshtein';
import { getNodeValue, type Node, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import { decode } from '../../../../common/src/encoding';
import { RunError } from '../errors';
import { readUserFile } from '../userFile';
import { isObject } from './values';

/** The settings that decide where tests run. */
const DECISIVE = ['igt.targets', 'igt.launch'];

interface Fault {
  offset: number;
  reason: string;
}

/** As VS Code merges a later file into an earlier one: objects key by key, and all else whole. */
export function mergeSettings(earlier: unknown, later: unknown): unknown {
  if (!isObject(earlier) || !isObject(later)) return later === undefined ? earlier : later;
  const own = (from: Record<string, unknown>, key: string): unknown =>
    Object.hasOwn(from, key) ? from[key] : undefined;
  const keys = [...new Set([...Object.keys(earlier), ...Object.keys(later)])];
  return Object.fromEntries(keys.map((key) => [key, mergeSettings(own(earlier, key), own(later, key))]));
}

function syntaxFault(text: string, { error, offset, length }: ParseError): Fault {
  const name = printParseErrorCode(error);
  const found = JSON.stringify(text.slice(offset, offset + Math.min(length, 30)));
  const reason =
    name === 'InvalidSymbol'
      ? `${found} is not JSON. Names and texts need straight double quotes, and a colon follows each name`
      : `the JSON is broken (${name.replace(/\B[A-Z]/g, ' $&').toLowerCase()})`;
  return { offset, reason };
}

/** Valid JSON in which a decisive setting would be passed over. `parent` is the dotted name of the object. */
function* slipsIn(object: Node | undefined, parent = ''): Generator<Fault> {
  const seen = new Set<string>();
  for (const { offset, children = [] } of object?.type === 'object' ? (object.children ?? []) : []) {
    const key: string = children[0].value;
    const name = parent ? `${parent}.${key}` : key;
    const isDecisive = name === 'igt' || DECISIVE.some((each) => `${name}.`.startsWith(`${each}.`));
    const meant = !isDecisive && DECISIVE.find((each) => distance(name.toLowerCase(), each) <= 2);
    if (isDecisive && seen.has(key)) yield { offset, reason: `"${key}" is given twice. Join the two` };
    if (meant && /^igt/i.test(name)) yield { offset, reason: `"${name}" is no setting. Did you mean "${meant}"` };
    if (parent && DECISIVE.includes(key))
      yield { offset, reason: `"${key}" is inside "${parent}", where it has no effect. Check the braces` };
    if (DECISIVE.includes(name) && children[1].type !== 'object')
      yield { offset, reason: `"${name}" must be an object` };
    seen.add(key);
    yield* slipsIn(children[1], name);
  }
}

/** The `igt` section of a settings.json or a .code-workspace. Throws a RunError if the file may not say what was meant. */
export function readSettingsFile(path: string): unknown {
  if (!existsSync(path)) return undefined;
  const { text } = decode(readUserFile(path, 'the settings', 'bad-launch'));
  // Whatever is wrong with such a file, it is not about us.
  if (!/igt[."'”’:]/i.test(text)) return undefined;
  const errors: ParseError[] = [];
  const top = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  const settings = path.endsWith('.code-workspace')
    ? top?.children?.find(({ children }) => children?.[0].value === 'settings')?.children?.[1]
    : top;
  const notAnObject = top && top.type !== 'object' && { offset: top.offset, reason: 'the settings must be in braces' };
  const fault = errors.length ? syntaxFault(text, errors[0]) : notAnObject || slipsIn(settings).next().value;
  if (fault) {
    const line = text.slice(0, fault.offset).split(/\r\n?|\n/).length;
    const end = fault.reason.includes('Did you mean') ? '?' : '.';
    throw new RunError('bad-launch', `${path}:${line}: ${fault.reason}${end} Nothing is run until that is mended.`);
  }
  // "igt.launch.env" and "igt": { "launch": … } are two spellings of one tree.
  const nested = Object.entries(settings ? getNodeValue(settings) : {}).map(([key, value]) =>
    key.split('.').reduceRight((inner, part) => ({ [part]: inner }), value),
  );
  return (nested.reduce(mergeSettings, {}) as { igt?: unknown }).igt;
}
