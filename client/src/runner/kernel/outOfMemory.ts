// What the kernel's log says when memory runs out.
import { listSome } from '../../../../common/src/words';

const KILL = /Out of memory[^:\n]*: Killed process (\d+) \((.*?)\) total-vm/g;
const PANIC = /Kernel panic - not syncing: (System is deadlocked on memory|Out of memory)/;

/** Ends a sentence about the kernel, such as "killed kms_flip (process 80)". Undefined if memory was enough. */
export function outOfMemoryIn(log: string): string | undefined {
  const kills = [...log.matchAll(KILL)].map(([, id, name]) => `${name} (process ${id})`);
  if (kills.length) return `killed ${listSome(kills, 3)}`;
  return PANIC.test(log) ? 'panicked, with no process left to kill' : undefined;
}
