import { setFlagsFromString } from 'node:v8';

/** The build defines this for the language server's bundle alone. */
declare const IS_SERVER: boolean | undefined;
const LONG_LIVED = typeof IS_SERVER !== 'undefined';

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
  if (LONG_LIVED) keepHeapSmall();
}

/**
 * Each edit leaves a whole reading behind, and V8 would let the heap grow to four times what is live. A command that
 * soon exits is left alone, because these cost `check` a sixth of its speed.
 */
function keepHeapSmall(): void {
  setFlagsFromString('--heap-growing-percent=30');
  setFlagsFromString('--semi-space-growth-factor=1');
}
