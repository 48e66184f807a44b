import { statSync } from 'node:fs';
import { join } from 'node:path';
import { binariesOf } from '../jobs';
import { libigtOf } from '../layout';
import type { Setup } from '../setup';

function stampOf(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs}` : 'absent';
}

/** Notices that someone else rebuilds the programs of a launch, in any of its repeats. */
export class BuildWatch {
  hasSeenChange = false;
  private readonly stamps = new Map<string, string>();
  private layout?: Setup['layout'];

  /** For a build that is run in place. The first repeat's files are the ones to keep to. */
  begin({ layout, jobs }: Setup): void {
    if (this.layout) return;
    this.layout = layout;
    const binaries = binariesOf(jobs).map((binary) => join(layout.testRoot, binary));
    for (const path of [libigtOf(layout), ...binaries]) this.stamps.set(path, stampOf(path));
  }

  /** The binary or libigt, if that is no longer what it was. */
  changedFor(binary: string): string | undefined {
    const paths = this.layout ? [libigtOf(this.layout), join(this.layout.testRoot, binary)] : [];
    const changed = paths.find((path) => this.stamps.has(path) && this.stamps.get(path) !== stampOf(path));
    this.hasSeenChange ||= changed !== undefined;
    return changed;
  }
}
