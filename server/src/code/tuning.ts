import { setFlagsFromString } from 'node:v8';

/**
 * A whole tree is read in about the time that V8 needs to optimize the evaluator, so its costliest optimizations lose
 * more than they gain: inlining a recursive interpreter, and recompiling a parser that sees a few thousand short texts.
 * The flags hold for the whole process, and must be set before the WebAssembly is loaded.
 */
export function tuneCompiler(): void {
  setFlagsFromString('--no-turbo-inlining');
  // Later versions have dropped this flag, and would complain of it.
  if (parseInt(process.versions.v8) < 12) setFlagsFromString('--interrupt-budget=500000');
  setFlagsFromString('--wasm-tiering-budget=2000000000');
}

/**
 * For a process that lives for a fraction of a second, touching new memory costs more than collecting the old again,
 * and waking threads for so small a collection costs more than they save.
 */
export function keepYoungHeapSmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--no-parallel-scavenge');
}
