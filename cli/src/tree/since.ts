// `--since` and `--staged`, with messages that name the flag.
import { messageOf } from '../../../common/src/messageOf';
import { type Engine, headBase, mergeBase, readIndex, type Revision } from '../../../server/src/engine/engine';
import { type Disk, realDisk } from '../../../server/src/engine/workspace/disk';
import { Failure } from '../failure';

export function openRevision(engine: Engine, { since, staged }: { since?: string; staged?: boolean }): Revision {
  return forFlag(since === undefined ? '--staged' : `--since ${since}`, () => {
    const { commit } = since === undefined ? headBase(engine.root) : mergeBase(engine.root, since);
    return engine.changesSince(commit, staged);
  });
}

export function openIndex(root: string): Disk {
  return forFlag('--staged', () => readIndex(root, realDisk));
}

function forFlag<T>(flag: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw new Failure(`${flag}: ${messageOf(error)}`);
  }
}
