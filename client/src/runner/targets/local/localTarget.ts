import type { Host } from '../../host/host';
import { SharedFilesTarget } from '../sharedFiles';
import type { Target, Visit } from '../target';
import { LocalHost } from './localHost';

/** This machine, as the current user. */
export class LocalTarget extends SharedFilesTarget implements Target {
  readonly kind = 'local';
  readonly label = 'this machine';
  readonly place = 'this machine, as you';
  readonly explanation = 'This machine';
  readonly icon = 'device-desktop';
  readonly syncsByDefault = false;

  async isRootHere(): Promise<boolean> {
    return process.getuid?.() === 0;
  }

  async connect({ runId }: Visit): Promise<Host> {
    return new LocalHost(runId);
  }

  async reconnect(): Promise<undefined> {
    return undefined;
  }
}
