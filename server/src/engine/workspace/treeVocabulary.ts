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
    const test = this.testAt(file);
    const terms = test?.configs.length ? termsOf(test.doc) : undefined;
    this.vocabulary.recount(this.counted.get(file), terms);
    if (terms) this.counted.set(file, terms);
    else this.counted.delete(file);
  }

  current(): Vocabulary {
    for (const file of this.outdated) this.update(file);
    return this.vocabulary;
  }
}
