// The subtests that the changes since a revision can affect.
import path from 'node:path';
import { fullName } from '../../../../common/src/names';
import { Comparison } from '../code/affected/comparison';
import { NEW, type Reason } from '../code/affected/reasons';
import { listKind } from '../lists/format';
import type { AffectedTests } from '../../../../common/src/protocol';
import { sorted } from '../text/collections';
import { rethrow } from '../text/fault';
import { Files } from './files';
import { isConfigName, isIgtRoot, isSource } from './layout';
import { sourceTreeOf } from './listings';
import type { Project } from './project';
import type { Revision } from './revision';

export interface AffectedBinary {
  binary: string;
  file: string;
  /** If false, `subtests` also has the bare `igt@binary`, which stands for the names that are not known. */
  complete: boolean;
  /** By full name, sorted. */
  subtests: Map<string, Reason>;
}

const UNREAD: Reason = { text: 'its code could not be read', chain: [] };

/** `wanted` are the C files to judge. The project needs a parser. */
export function affectedSubtests(
  project: Project,
  revision: Revision,
  wanted: Iterable<string> = project.testPaths,
): AffectedBinary[] {
  return [...wanted].flatMap(judgeOfTests(project, revision));
}

/** As the client takes them. */
export function asAffectedTests(affected: AffectedBinary[]): AffectedTests['tests'] {
  return affected.flatMap(({ subtests }) =>
    [...subtests].map(([name, reason]) => ({ name, reason: reason.text, ...(reason === NEW && { isNew: true }) })),
  );
}

/** Compares the two versions once, and gives a function that judges one C file. */
function judgeOfTests(project: Project, revision: Revision): (file: string) => AffectedBinary | [] {
  const { root, files, testPaths, known, options } = project;
  const { parser, onFault = rethrow } = options;
  const changed = revision.changed.filter(
    (file) => isSource(file) && (isInTestCode(root, file) || testPaths.has(file) || !isIgtRoot(files, root)),
  );
  if (!changed.length) return () => [];
  const trees = { now: sourceTreeOf(root, files), before: sourceTreeOf(root, new Files(revision.disk)) };
  const comparison = new Comparison(trees, changed, [...testPaths], parser!);

  return (file) => {
    const binary = project.binaryOf(file);
    const subtests = new Map<string, Reason>();
    let complete: boolean;
    try {
      const impact = comparison.impactOn(file);
      if (!impact) return [];
      const listing = impact.names ? undefined : project.listing(project.test(file)!);
      const isClosed = Boolean(impact.names ?? (listing?.complete || listing?.reading.closed));
      const documented = isClosed ? [] : (known.get(binary)?.subtests ?? []);
      const names = impact.names ?? [...(listing?.names ?? []), ...(listing?.reading.possible ?? []), ...documented];
      complete = isClosed || !impact.reasonForUnknown;
      if (!complete) subtests.set(fullName(binary), impact.reasonForUnknown!);
      for (const name of sorted(names)) {
        const reason = impact.reasonFor(name);
        if (reason) subtests.set(fullName(binary, name), reason);
      }
    } catch (error) {
      onFault(file, error);
      return { binary, file, complete: false, subtests: new Map([[fullName(binary), UNREAD]]) };
    }
    return subtests.size ? { binary, file, complete, subtests } : [];
  };
}

/** The changed files that may go into a test, such as a `meson.build` or an image, but are not C. */
export function unjudgedFiles({ root }: Project, { changed }: Revision): string[] {
  const isJudged = (file: string): boolean =>
    isSource(file) || isConfigName(file) || listKind(file) !== undefined || /\.(?:md|rst|patch|orig|rej)$/.test(file);
  return sorted(
    changed.filter((file) => !isJudged(file) && (isInTestCode(root, file) || file === path.join(root, 'meson.build'))),
  );
}

function isInTestCode(root: string, file: string): boolean {
  return /^(?:tests|lib|include|data)\//.test(path.relative(root, file));
}
