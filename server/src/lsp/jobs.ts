// Work that can take seconds. Each job reads the saved files in a process of its own, so the server goes on answering.
import type { Fingerprint } from '../engine/checks/fingerprints';
import {
  asAffectedTests,
  type Base,
  branchBase,
  Engine,
  loadBundledParser,
  mergeBase,
  readRevision,
  revisionOfTexts,
} from '../engine/engine';
import type { AffectedTests, Requests, TestRisk } from '../../../common/src/protocol';
import { type Disk, realDisk } from '../engine/workspace/disk';

/** A tree, by its real path. */
export interface JobTree {
  root: string;
  buildDir?: string;
  /** The git revision to compare with. By default, where the branch left upstream. */
  since?: string;
}

export interface BaseFindings {
  base: Base;
  /** Each renamed file, with the path that it had. */
  earlierPaths: [string, string][];
  /** By file. Absent if the base is the one that the caller knows. */
  fingerprints?: [string, Fingerprint[]][];
}

async function open({ root, buildDir }: JobTree, disk: Disk): Promise<Engine> {
  // A file that cannot be read counts as unknown. The server logs the same fault when it reads that file.
  const engine = new Engine(root, disk, { parser: await loadBundledParser(), onFault: () => undefined });
  engine.useBuild(buildDir);
  return engine;
}

const baseOf = ({ root, since }: JobTree): Base => (since ? mergeBase(root, since) : branchBase(root));

export const JOBS = {
  async affected(tree: JobTree & Pick<Requests['igt/affected']['params'], 'earlierTexts'>): Promise<AffectedTests> {
    const { root, earlierTexts } = tree;
    const base = earlierTexts ? undefined : baseOf(tree);
    const revision = base ? readRevision(root, base.commit, realDisk) : revisionOfTexts(root, earlierTexts!, realDisk);
    const engine = await open(tree, realDisk);
    return { base: base?.label, ...asAffectedTests(engine.affectedSubtests(revision)) };
  },

  async risks(tree: JobTree & { openTexts: [string, string][]; tests: string[] }): Promise<TestRisk[]> {
    const engine = await open(tree, realDisk);
    for (const [file, text] of tree.openTexts) engine.setText(file, text);
    return tree.tests.flatMap((test) => engine.risksOf(test));
  },

  async baseFindings(tree: JobTree & { knownCommit?: string; spelling: boolean }): Promise<BaseFindings> {
    const base = baseOf(tree);
    const revision = readRevision(tree.root, base.commit, realDisk);
    const earlierPaths = [...revision.earlierPaths];
    if (base.commit === tree.knownCommit) return { base, earlierPaths };
    const engine = await open(tree, revision.disk);
    const { spelling } = tree;
    const fingerprints = engine.checkedPaths.map((file): [string, Fingerprint[]] => [
      file,
      engine.fingerprintsIn(file, { spelling }),
    ]);
    // A file that changed meanwhile, as in the middle of a rebase, was not read as the base has it.
    const differing = new Set(revision.changed);
    const isSound = readRevision(tree.root, base.commit, realDisk).changed.every((file) => differing.has(file));
    return isSound ? { base, earlierPaths, fingerprints } : JOBS.baseFindings(tree);
  },
};

export type Jobs = typeof JOBS;
