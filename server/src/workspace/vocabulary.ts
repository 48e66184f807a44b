import { type FileTerms, termsOf, Vocabulary } from '../testplan/vocabulary';
import type { TestFile } from './testFile';

/** Keeps a vocabulary in step with a tree, counting again only the files that changed. */
export class TreeVocabulary {
  private readonly vocabulary = new Vocabulary();
  private readonly counted = new Map<string, FileTerms>();
  private readonly outdated = new Set<string>();

  constructor(private readonly testAt: (file: string) => TestFile | undefined) {}

  outdate(file: string): void {
    this.outdated.add(file);
  }

  /** One file's share of the work, for doing it a little at a time. */
  update(file: string): void {
    if (!this.outdated.delete(file)) return;
    const before = this.counted.get(file);
    if (before) this.vocabulary.count(before, -1);
    this.counted.delete(file);
    const test = this.testAt(file);
    if (!test?.configs.length) return;
    const terms = termsOf(test.doc);
    this.vocabulary.count(terms, 1);
    this.counted.set(file, terms);
  }

  current(): Vocabulary {
    for (const file of this.outdated) this.update(file);
    return this.vocabulary;
  }
}
