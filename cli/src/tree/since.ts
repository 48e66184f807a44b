// `--since` and `--staged`, with messages that name the flag.
import { messageOf } from '../../../common/src/messageOf';
import {
  commitsBeingMerged,
  type Engine,
  type FileFindings,
  headBase,
  mergeBase,
  readIndex,
  type Revision,
} from '../../../server/src/engine/engine';
import { type Disk, realDisk } from '../../../server/src/engine/workspace/disk';
import { Failure } from '../failure';

export function openRevision(engine: Engine, { since, staged }: { since?: string; staged?: boolean }): Revision {
  return forFlag(since === undefined ? '--staged' : `--since ${since}`, () => {
    const { commit } = since === undefined ? headBase(engine.root) : mergeBase(engine.root, since);
    return engine.changesSince(commit, staged);
  });
}

/** What `find` finds against the revision. During a merge, less what one of the merged commits has. */
export function sinceRevision(
  engine: Engine,
  options: { since?: string; staged?: boolean },
  find: (revision: Revision) => FileFindings[],
): FileFindings[] {
  const keysIn = ({ source, findings }: FileFindings): string[] =>
    findings.map(({ code, span, problem }) => `${source.path} ${span.start} ${code} ${problem}`);
  const found = find(openRevision(engine, options));
  const merged = found.length && [undefined, 'HEAD'].includes(options.since) ? commitsBeingMerged(engine.root) : [];
  return merged.reduce((kept, commit) => {
    const added = new Set(find(engine.changesSince(commit, options.staged)).flatMap(keysIn));
    return kept.map((file) => {
      const keys = keysIn(file);
      return { ...file, findings: file.findings.filter((_, at) => added.has(keys[at])) };
    });
  }, found);
}

export function openIndex(root: string): Disk {
  return forFlag('--staged', () => readIndex(root, realDisk));
}

export function forFlag<T>(flag: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw new Failure(`${flag}: ${messageOf(error)}`);
  }
}
