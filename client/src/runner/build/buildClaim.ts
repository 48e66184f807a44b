// A build that relinks libigt under a running test fails that test. So our processes say what they do with a build
// directory, each in the name of an empty file there. A build waits for all others, and a run waits for builds.
import { randomBytes } from 'node:crypto';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isAlive, processIdentity } from '../host/processes';

const CLAIM = /^\.igt-testplan-(build|run)-(\d+:\d+)-\w+$/;
const POLL_MILLISECONDS = 200;

export type BuildUse = 'build' | 'run';

export class BuildClaim {
  private file?: string;

  constructor(private readonly buildDir: string) {}

  /** Resolves when nobody is in the way. `onWait` hears what is waited for, and undefined once that is over. */
  async take(use: BuildUse, onWait: (text: string | undefined) => void, signal?: AbortSignal): Promise<void> {
    let said: string | undefined;
    try {
      // Claiming comes before looking, so two that come at once cannot both miss the other.
      for (this.hold(use); ; this.hold(use)) {
        const other = this.others().find((each) => use === 'build' || each.use === 'build');
        if (!other) return;
        this.release();
        const text = `Waiting for another ${other.use} (process ${parseInt(other.owner)}) to finish with ${this.buildDir}.`;
        if (text !== said) onWait((said = text));
        await sleep(POLL_MILLISECONDS * (1 + Math.random()), undefined, { signal });
      }
    } finally {
      if (said) onWait(undefined);
    }
  }

  /** Replaces the earlier claim, without a gap and without waiting. */
  hold(use: BuildUse): void {
    const file = join(this.buildDir, `.igt-testplan-${use}-${processIdentity()}-${randomBytes(4).toString('hex')}`);
    try {
      writeFileSync(file, '');
    } catch {
      // Where we cannot write, we do not build either.
      return;
    }
    this.release();
    this.file = file;
  }

  release(): void {
    if (this.file) rmSync(this.file, { force: true });
    this.file = undefined;
  }

  /** Clears away those of processes that were killed. */
  private others(): { use: string; owner: string }[] {
    return (this.file ? readdirSync(this.buildDir) : []).flatMap((name) => {
      const [, use, owner] = CLAIM.exec(name) ?? [];
      const path = join(this.buildDir, name);
      if (!use || path === this.file) return [];
      if (isAlive(owner)) return { use, owner };
      rmSync(path, { force: true });
      return [];
    });
  }
}
