// What the rules find in one commit, and not in its parent.
import { rate, type Rules } from '../checks/severity';
import { type CheckScope, Engine, type FileFindings, type ProjectOptions } from '../engine';
import type { Disk } from '../workspace/disk';
import type { Change, Snapshot } from './snapshot';

/** One engine goes through the series, so that each commit costs only the reading of what it changed. */
export class OwnFindings {
  private engine?: Engine;
  private shown?: Snapshot;

  constructor(
    private readonly rules: Rules,
    private readonly options: ProjectOptions,
  ) {}

  addedBy({ before, after, files, earlierPaths }: Change): FileFindings[] {
    const engine = this.show(after);
    const spelling = this.rules['value-spelling'] !== 'off';
    const findIn = (file: string, scope: CheckScope): ReturnType<typeof rate> => {
      try {
        return rate(engine.findingsIn(file, { spelling, ...scope }), this.rules, 'hint');
      } catch (error) {
        if (!this.options.onFault) throw error;
        this.options.onFault(file, error);
        return [];
      }
    };
    return engine.addedFindings({ disk: before, changed: files, earlierPaths }, engine.checkedPaths, findIn, {
      spelling,
    });
  }

  private show(snapshot: Snapshot): Engine {
    const differing = this.shown ? snapshot.differingFrom(this.shown) : [];
    this.shown = snapshot;
    const disk: Disk = {
      read: (file) => this.shown!.read(file),
      entries: (folder) => this.shown!.entries(folder),
      kind: (file) => this.shown!.kind(file),
      realPath: (file) => this.shown!.realPath(file),
      modified: (file) => this.shown!.modified(file),
    };
    this.engine?.refresh(differing);
    return (this.engine ??= new Engine(snapshot.root, disk, this.options));
  }
}
