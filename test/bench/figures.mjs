// Statistics, and the rows that sections yield: `[work, ours, reference, result, target, met]`.

export function percentile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.max(Math.ceil(values.length * share) - 1, 0)];
}

export const median = (values) => percentile(values, 0.5);
export const ms = (value) => `${value.toFixed(value < 100 ? 1 : 0)} ms`;
export const mb = (value) => `${value.toFixed(0)} MB`;

/** Medians. Taking turns spreads any other load over both sides. */
export async function inTurn(rounds, ...sides) {
  const times = sides.map(() => []);
  for (let round = 0; round < rounds; round++) for (const [at, side] of sides.entries()) times[at].push(await side());
  return times.map(median);
}

export function faster(work, ours, theirs, factor) {
  const ratio = theirs / ours;
  return [work, ms(ours), ms(theirs), `${ratio.toFixed(2)}x as fast`, `${factor}x`, ratio >= factor];
}

const WIDTHS = [66, 10, 10, 18, 14];

export function printRow(row) {
  const cells = WIDTHS.map((width, at) => row[at].padEnd(width));
  console.log([...cells, row[5] === undefined ? '' : row[5] ? 'met' : 'MISSED'].join(' ').trimEnd());
}
