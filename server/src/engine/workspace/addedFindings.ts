// The findings that a tree has and a revision had not.
import { type Fingerprint, fingerprintsOf, withoutOld } from '../checks/fingerprints';
import type { Rated } from '../checks/severity';
import { Source } from '../text/source';
import { findingsIn, type CheckScope } from './findings';
import type { Project } from './project';
import { recheckedAfter } from './rechecked';
import type { Revision } from './revision';

export interface FileFindings {
  source: Source;
  findings: Rated[];
  /** What the revision had there, of any severity. */
  old: Fingerprint[];
}

export function sourceOf({ files }: Project, file: string): Source {
  return files.source(file) ?? new Source(file, '');
}

export function fingerprintsIn(project: Project, file: string, scope: CheckScope): Fingerprint[] {
  return findingsIn(project, file, scope).flatMap((finding) => fingerprintsOf(sourceOf(project, file), finding));
}

export function addedFindings(
  project: Project,
  revision: Revision,
  files: string[],
  findIn: (file: string, scope: CheckScope) => Rated[],
  {
    spelling,
    wholeFiles,
  }: { spelling: boolean; /** Makes `old` complete, as fixing needs it. */ wholeFiles?: boolean },
): FileFindings[] {
  const scopeOf = recheckedAfter(project, revision, spelling);
  const found = files.flatMap((file) => {
    const scope = scopeOf(file);
    const findings = scope ? findIn(file, scope) : [];
    return findings.length ? { source: sourceOf(project, file), findings, scope: wholeFiles ? {} : scope } : [];
  });
  if (!found.length) return [];
  return project.withDisk(revision.disk, revision.changed, () =>
    found.map(({ source, findings, scope }) => {
      const earlierPath = project.canonical(revision.earlierPaths.get(source.path) ?? source.path);
      const old = fingerprintsIn(project, earlierPath, { spelling, ...scope });
      return { source, findings: withoutOld(source, findings, old), old };
    }),
  );
}
