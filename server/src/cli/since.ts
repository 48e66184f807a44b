// `--since` and `--staged`, with messages that name the flag.
import { messageOf } from '../text/words';
import { type Disk, realDisk } from '../workspace/disk';
import { headBase, mergeBase } from '../workspace/git';
import type { Project } from '../workspace/project';
import { readIndex, readRevision, type Revision } from '../workspace/revision';
import { Failure } from './failure';

export function openRevision(
  { root, files }: Project,
  { since, staged }: { since?: string; staged?: boolean },
): Revision {
  return forFlag(since === undefined ? '--staged' : `--since ${since}`, () => {
    const { commit } = since === undefined ? headBase(root) : mergeBase(root, since);
    return readRevision(root, commit, files.disk, staged);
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
