import type { Finding } from '../checks/registry';
import type { Rated } from '../checks/severity';
import type { Source } from '../text/source';
import type { Commit } from './series';

/** A finding, in a file as its commit has it. The source of a commit's message has an empty path. */
export interface Placed<F extends Finding = Finding> {
  source: Source;
  finding: F;
}

/** What one kind of check says of one commit. */
export interface Judgement {
  findings: Placed[];
  /** Sentences on what it had to leave out. */
  unchecked: string[];
}

export interface CommitVerdict {
  commit: Commit;
  /** Why it was not judged, if it was not. */
  passedOver?: string;
  findings: Placed<Rated>[];
  unchecked: string[];
}
