import type { Configs } from './configs';
import type { Files } from './files';
import type { TreeLayout } from './layout';
import type { BuiltListing, Listings } from './listings';
import type { TestFile } from './testFile';

/** A `Project`'s files and their readings, from which its surveys of the whole tree are made. */
export interface ProjectFiles {
  readonly root: string;
  readonly buildDir: string | undefined;
  readonly files: Files;
  readonly layout: TreeLayout;
  readonly configs: Configs;
  readonly listings?: Listings;
  readonly testPaths: ReadonlySet<string>;
  binaryOf(file: string): string;
  test(file: string): TestFile | undefined;
  listing(test: TestFile): BuiltListing | undefined;
}
