import { Language, Parser, type TreeCursor } from 'web-tree-sitter';

/** A node of a syntax tree, copied out of WebAssembly memory. */
export interface Shape {
  type: string;
  /** Its role in its parent. */
  field: string | undefined;
  /** The index of its first word in the skeleton. */
  word: number;
  /** Named nodes, and operators. */
  children: Shape[];
}

export interface CParser {
  /**
   * Parses one declaration, given as words with single spaces between them. Undefined if it is not valid C.
   * The words are stand-ins for the real tokens, so most skeletons have been seen before and come from a cache.
   */
  parse(skeleton: string): Shape | undefined;
}

const CACHED_CHARACTERS = 200_000;
/** Tree-sitter reports progress every 100 operations. Valid C needs a few for each word; error recovery far more. */
const REPORTS_PER_CHARACTER = 0.5;

export async function loadCParser(wasm: { runtime: Uint8Array; grammar: Uint8Array }): Promise<CParser> {
  await Parser.init({ wasmBinary: wasm.runtime });
  const parser = new Parser();
  parser.setLanguage(await Language.load(wasm.grammar));
  const cache = new Map<string, Shape | undefined>();
  let cached = 0;

  return {
    parse(skeleton) {
      let shape = cache.get(skeleton);
      if (shape || cache.has(skeleton)) return shape;
      shape = parseShape(parser, skeleton);
      if ((cached += skeleton.length) > CACHED_CHARACTERS) {
        cache.clear();
        cached = skeleton.length;
      }
      cache.set(skeleton, shape);
      return shape;
    },
  };
}

function parseShape(parser: Parser, skeleton: string): Shape | undefined {
  let reports = 20 + skeleton.length * REPORTS_PER_CHARACTER;
  const tree = parser.parse(skeleton, null, { progressCallback: () => --reports < 0 });
  if (!tree) {
    parser.reset();
    return undefined;
  }
  const cursor = tree.walk();
  try {
    if (tree.rootNode.hasError) return undefined;
    const wordAt = new Uint16Array(skeleton.length + 1);
    for (let at = 0, word = 0; at < skeleton.length; at++) wordAt[at] = skeleton[at] === ' ' ? word++ : word;
    const top = children(cursor, wordAt);
    return top.length === 1 ? top[0] : undefined;
  } finally {
    cursor.delete();
    tree.delete();
  }
}

const LEAVES = new Set(['identifier', 'field_identifier', 'type_identifier', 'number_literal', 'primitive_type']);

function children(cursor: TreeCursor, wordAt: Uint16Array): Shape[] {
  const shapes: Shape[] = [];
  if (!cursor.gotoFirstChild()) return shapes;
  do {
    const type = cursor.nodeType;
    if (type.length === 1 && '()[]{},;'.includes(type)) continue;
    const field = cursor.currentFieldName ?? undefined;
    const named = LEAVES.has(type) || cursor.nodeIsNamed;
    if (!named && field !== 'operator') continue;
    const word = wordAt[cursor.startIndex];
    shapes.push({ type, field, word, children: named && !LEAVES.has(type) ? children(cursor, wordAt) : [] });
  } while (cursor.gotoNextSibling());
  cursor.gotoParent();
  return shapes;
}
