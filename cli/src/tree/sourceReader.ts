// Answers what `run` and `results` ask about the source, as the language server does for the editor.
import type { SourceReader } from '../run/sourceReader';
import { asAffectedTests, loadBundledParser } from '../../../server/src/engine/engine';
import { Faults } from './faults';
import { openTree } from './openTree';
import { openRevision } from './since';
import { binariesFor, whyAbsent } from './typedNames';

export async function openSourceReader(): Promise<SourceReader> {
  const { engine } = openTree([], { parser: await loadBundledParser(), onFault: new Faults().report });
  return {
    async affected(since) {
      return { base: since, ...asAffectedTests(engine.affectedSubtests(openRevision(engine, { since }))) };
    },
    changedSince: (since) =>
      openRevision(engine, { since }).changed.map((file) => {
        const binary = engine.testPaths.has(file) ? engine.binaryOf(file) : undefined;
        return { file, binary: binary && engine.testIndex.get(binary) ? binary : undefined };
      }),
    binariesFor: (word) => binariesFor(engine, word),
    whyAbsent: (test) => whyAbsent(engine, test),
    risks: async (tests) => tests.flatMap((test) => engine.risksOf(test)),
    async namesOf(binaries) {
      const wanted = new Set(binaries.map((binary) => binary.toLowerCase()));
      return engine.testIndex.binaries
        .filter((binary) => wanted.has(binary.toLowerCase()))
        .map((binary) => {
          const { complete, names } = engine.testIndex.get(binary)!;
          return { binary, complete, subtests: names };
        });
    },
  };
}
