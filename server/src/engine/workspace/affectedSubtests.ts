// The subtests that the changes since a revision can affect.
import { fullName } from '../../../../common/src/names';
import type { AffectedTests } from '../../../../common/src/protocol';
import { Comparison } from '../code/affected/comparison';
import { wholly } from '../code/affected/impact';
import { NEW, plainReason, type Reason } from '../code/affected/reasons';
import type { SourceTree } from '../code/model';
import { getOrSet, sorted } from '../text/collections';
import { rethrow } from '../text/fault';
import { changedInputs } from './changedInputs';
import { Files } from './files';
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

export interface Affected {
  binaries: AffectedBinary[];
  /** The changed files of which it cannot be told which tests they go into. */
  untold: string[];
  /** The lines of the testlists that CI runs first. */
  fastFeedback: string[];
}

const UNREAD = plainReason('its code could not be read');

function frozenTree(root: string, files: Files): SourceTree {
  const tree = sourceTreeOf(root, files);
  const listings = new Map<string, string[]>();
  return { ...tree, list: (folder) => getOrSet(listings, folder, () => tree.list(folder)) };
}

/** `wanted` are the C files to judge. The project needs a parser. */
export function affectedSubtests(
  project: Project,
  revision: Revision,
  wanted: Iterable<string> = project.testPaths,
): Affected {
  const { root, files, testPaths, known, options } = project;
  const { parser, onFault = rethrow } = options;
  const trees = { now: frozenTree(root, files), before: frozenTree(root, new Files(revision.disk)) };
  const inputs = changedInputs(project, revision.changed, trees);
  const comparison = new Comparison(trees, inputs, [...testPaths], parser!);

  const judge = (file: string): AffectedBinary | [] => {
    const binary = project.binaryOf(file);
    const subtests = new Map<string, Reason>();
    let complete: boolean;
    try {
      const rebuilt = inputs.programs.get(file);
      const isOld = (): boolean =>
        trees.before.read(file) !== undefined && project.listing(project.test(file)!) !== undefined;
      const impact = rebuilt && isOld() ? wholly(plainReason(rebuilt)) : comparison.impactOn(file);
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
  const fastLists = [...project.listPaths].filter((file) => /fast-feedback[^/]*\.testlist$/.test(file));
  const fastFeedback = fastLists.flatMap((file) => trees.now.read(file)?.match(/^igt@[^\s#]+/gm) ?? []);
  return { binaries: [...wanted].flatMap(judge), untold: inputs.untold, fastFeedback };
}

/** As the client takes them. */
export function asAffectedTests({ binaries, untold, fastFeedback }: Affected): AffectedTests {
  const tests = binaries.flatMap(({ subtests }) =>
    [...subtests].map(([name, reason]) => ({
      name,
      reason: reason.text,
      ...(reason === NEW && { isNew: true as const }),
      ...(!reason.direct && { isIndirect: true as const }),
    })),
  );
  return { tests, unjudged: untold, ...(fastFeedback.length && { fastFeedback }) };
}
