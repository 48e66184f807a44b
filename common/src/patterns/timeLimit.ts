import { Script } from 'node:vm';

/** A script can reach the work only through a global. A context of its own would take milliseconds to make. */
const SLOT = 'igt-testplan.timedWork';
const slots = globalThis as Record<symbol, unknown>;
let script: Script | undefined;

/**
 * Runs work that may never end, such as a backtracking match, and gives undefined if it takes too long.
 * Only a script's timeout can interrupt a regular expression.
 */
export function withinTime<T>(milliseconds: number, work: () => T): T | undefined {
  script ??= new Script(`globalThis[Symbol.for('${SLOT}')]()`);
  slots[Symbol.for(SLOT)] = work;
  // On a busy machine the clock runs out before the work has had its share of a processor.
  for (let timeout = milliseconds; ; timeout *= 2) {
    const before = process.cpuUsage();
    try {
      return script.runInThisContext({ timeout });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
      if (process.cpuUsage(before).user / 1000 >= milliseconds / 2) return undefined;
    }
  }
}
