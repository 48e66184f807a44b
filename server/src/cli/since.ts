// `check --since`: the findings that the working tree has and a revision had not.
import type { Rated } from '../checks/severity';
import { getOrSet, groupBy } from '../text/collections';
import { lineEnd, lineStart } from '../text/lines';
import type { Source } from '../text/source';
import { messageOf } from '../text/words';
import type { Project } from '../workspace/project';
import { readRevision, type Revision } from '../workspace/revision';
import { Failure } from './failure';

export interface Found {
  source: Source;
  finding: Rated;
}

export function openRevision(project: Project, name: string): Revision {
  try {
    return readRevision(project.root, name, project.files.disk);
  } catch (error) {
    throw new Failure(`--since ${name}: ${messageOf(error)}`);
  }
}

export function addedSince(
  project: Project,
  revision: Revision,
  found: Found[],
  findIn: (file: string) => Found[],
): Found[] {
  const working = project.files.disk;
  project.files.disk = revision.disk;
  project.refresh(revision.changed);
  const added = [...groupBy(found, ({ source }) => source.path)].flatMap(([file, now]) =>
    subtract(now, findIn(project.canonical(revision.earlierPaths.get(file) ?? file))),
  );
  project.files.disk = working;
  project.refresh(revision.changed);
  return added;
}

/** Lines move, so a finding is known by what it says. Among equals, the text around them tells which is the new one. */
function subtract(now: Found[], before: Found[]): Found[] {
  const identity = ({ finding }: Found): string => `${finding.code} ${finding.severity} ${finding.problem}`;
  const surroundings = (found: Found): string => {
    const { text } = found.source;
    const start = lineStart(text, Math.max(lineStart(text, found.finding.span.start) - 2, 0));
    return identity(found) + text.slice(start, lineEnd(text, found.finding.span.end));
  };
  let [added, unmatched] = [now, before];
  for (const key of [surroundings, identity]) {
    const pool = groupBy(unmatched, key);
    added = added.filter((found) => !getOrSet(pool, key(found), () => []).shift());
    unmatched = [...pool.values()].flat();
  }
  return added;
}
