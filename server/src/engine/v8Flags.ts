import { setFlagsFromString } from 'node:v8';

/**
 * Only an entry point calls this, before the C parser is loaded. A whole tree is read in about the time that V8 takes
 * to optimize the code that reads it, so optimizing less is faster. Together these save a quarter of the CPU time of
 * `check` and of `doc` on IGT's tree.
 */
export function setV8Flags(): void {
  setFlagsFromString('--no-turbo-inlining');
  // Later versions have dropped this flag, and would complain of it.
  if (parseInt(process.versions.v8) < 12) setFlagsFromString('--interrupt-budget=500000');
  setFlagsFromString('--wasm-tiering-budget=2000000000');
}
