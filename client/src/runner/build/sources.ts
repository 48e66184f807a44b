// What the sources of a tree say about its binaries.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, join, relative } from 'node:path';

const changedAt = (path: string): number | undefined => statSync(path, { throwIfNoEntry: false })?.mtimeMs;

function sourcesIn(folder: string): string[] {
  try {
    const names = readdirSync(folder, { recursive: true, encoding: 'utf8' });
    return names.filter((name) => /\.[ch]$/.test(name)).map((name) => join(folder, name));
  } catch {
    return [];
  }
}

function contentOf(path: string): string | undefined {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return undefined;
  }
}

/** The C files of one tree. Each folder is searched once, when it is first needed. */
export class TreeSources {
  private tests?: string[];
  private library?: string[];

  constructor(private readonly root: string) {}

  /** The text of the file that a binary is named after. Empty if there is none. */
  textOf(binary: string): string {
    return this.filesOf(binary).map(contentOf).join('');
  }

  /** Whether the test looks for IGT's tools by a path from its own folder. */
  runsTools(binary: string): boolean {
    return /^(?!\s*#\s*include).*"\.\.\/tools\//m.test(this.textOf(binary));
  }

  runsKunit(binary: string): boolean {
    return /\bigt_kunit\s*\(/.test(this.textOf(binary));
  }

  /** For a run that builds nothing: a sentence for each binary that is older than its source or than lib/. */
  staleBinaries(buildDir: string, binaries: string[]): string[] {
    const libraryBuilt = changedAt(join(buildDir, 'lib/libigt.so.0'));
    const library = this.libraryFiles().map((path) => ({ path, changed: changedAt(path) ?? 0 }));
    return binaries.flatMap((binary) => {
      const built = changedAt(join(buildDir, 'tests', binary));
      if (built === undefined) return [];
      const newer =
        this.filesOf(binary).find((path) => (changedAt(path) ?? 0) > built) ??
        library.find(({ changed }) => changed > Math.max(built, libraryBuilt ?? 0))?.path;
      return newer ? [`${binary} is stale: ${relative(this.root, newer)} changed after it was built.`] : [];
    });
  }

  /** The sources of the binaries and of lib/ that another checkout has with other content, relative to the root. */
  differingFrom(otherRoot: string, binaries: string[]): string[] {
    return [...binaries.flatMap((binary) => this.filesOf(binary)), ...this.libraryFiles()]
      .map((path) => relative(this.root, path))
      .filter((name) => contentOf(join(this.root, name)) !== contentOf(join(otherRoot, name)));
  }

  private filesOf(binary: string): string[] {
    const usual = join(this.root, 'tests', `${binary}.c`);
    if (existsSync(usual)) return [usual];
    this.tests ??= sourcesIn(join(this.root, 'tests'));
    return this.tests.filter((path) => path.endsWith(`/${basename(binary)}.c`));
  }

  private libraryFiles(): string[] {
    const selfTests = join(this.root, 'lib/tests/');
    return (this.library ??= sourcesIn(join(this.root, 'lib')).filter((path) => !path.startsWith(selfTests)));
  }
}
