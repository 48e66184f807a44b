// Answers what `run` and `results` ask about the source, as the language server does for the editor.
import type { SourceReader } from '../../../client/src/cli/sourceReader';
import { affectedSubtests, unjudgedFiles } from '../workspace/affectedSubtests';
import { loadBundledParser } from '../workspace/cParser';
import { risksOf } from '../workspace/risks';
import { Faults } from './faults';
import { openTree, shownPath } from './openTree';
import { openRevision } from './since';

export async function openSourceReader(): Promise<SourceReader> {
  const { project } = openTree([], { parser: await loadBundledParser(), onFault: new Faults().report });
  return {
    async affected(since) {
      const revision = openRevision(project, { since });
      const tests = affectedSubtests(project, revision).flatMap(({ subtests }) =>
        [...subtests].map(([name, { text }]) => ({ name, reason: text })),
      );
      return { base: since, tests, unjudged: unjudgedFiles(project, revision).map(shownPath) };
    },
    risks: async (tests) => tests.flatMap((test) => risksOf(project, test)),
    async namesOf(binaries) {
      const wanted = new Set(binaries.map((binary) => binary.toLowerCase()));
      return project.known.binaries
        .filter((binary) => wanted.has(binary.toLowerCase()))
        .map((binary) => {
          const { complete, names } = project.known.get(binary)!;
          return { binary, complete, subtests: names };
        });
    },
  };
}
