// Each edit leaves a whole reading behind. Left alone, V8 would let the heap grow to four times what is live.
import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';

/** Any smaller, and readings are promoted before they die, which doubles the cost of an edit. */
const YOUNG_BYTES = 6 * 2 ** 20;

let growing: boolean | undefined;

/** A running V8 takes no bound on its young generation, but does take its rate of growth. Call this often. */
export function keepHeapSmall(): void {
  if (growing === undefined) setFlagsFromString('--heap-growing-percent=30');
  const young = getHeapSpaceStatistics().find((space) => space.space_name === 'new_space')?.space_size ?? 0;
  const shouldGrow = young < YOUNG_BYTES;
  if (shouldGrow === growing) return;
  growing = shouldGrow;
  setFlagsFromString(`--semi-space-growth-factor=${growing ? 2 : 1}`);
}
