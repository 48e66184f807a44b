import type { Host } from '../host/host';
import type { TargetSettings } from '../launch/attributes';
import { type BuildLayout, findLayout } from '../layout';
import type { LocalSide } from './target';

/** What the targets that run the local build in place have in common. */
export abstract class SharedFilesTarget {
  readonly sharesFiles = true;

  constructor(readonly settings: TargetSettings) {}

  async findPrograms(host: Host, { buildDir }: LocalSide): Promise<BuildLayout | undefined> {
    return buildDir === undefined ? undefined : findLayout(host.files, buildDir);
  }

  async buildDirOn(_: Host, localBuildDir?: string): Promise<string | undefined> {
    return this.settings.buildDir ?? localBuildDir;
  }
}
