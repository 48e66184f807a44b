import { groupBy, unique } from '../text/collections';

/** For each position, some values. It stands for every combination of them. */
export type Product = string[][];

/** Products that hold each of these distinct tuples once, and no other. Few, though not always the fewest. */
export function coverExactly(tuples: readonly (readonly string[])[]): Product[] {
  const width = tuples[0]?.length ?? 0;
  const positions = Array.from({ length: width }, (_, at) => at);
  const rotations = positions.map((first) => [...positions.slice(first), ...positions.slice(0, first)]);
  let best: Product[] = tuples.map((tuple) => tuple.map((value) => [value]));
  const singles = best;
  for (const order of [...rotations, ...rotations.map((rotation) => rotation.toReversed())]) {
    if (best.length <= 1) break;
    const merged = mergeInOrder(singles, order);
    if (merged.length < best.length) best = merged;
  }
  return best;
}

function mergeInOrder(products: Product[], order: number[]): Product[] {
  let current = products;
  for (let before = Infinity; current.length < before;) {
    before = current.length;
    for (const position of order) current = mergeAt(current, position);
  }
  return current;
}

/** Joins the products that differ only at one position. */
function mergeAt(products: Product[], position: number): Product[] {
  const rest = (product: Product): string =>
    product.map((values, at) => (at === position ? '' : values.toSorted().join('\0'))).join('\n');
  return [...groupBy(products, rest).values()].map((alike) =>
    alike[0].with(position, unique(alike.flatMap((product) => product[position]))),
  );
}

/** Each tuple that a product stands for. */
export function* combinations(product: readonly (readonly string[])[], head: string[] = []): Generator<string[]> {
  if (head.length === product.length) return yield head;
  for (const value of product[head.length]) yield* combinations(product, [...head, value]);
}
