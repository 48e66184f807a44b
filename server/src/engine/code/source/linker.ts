import { dirname, join } from 'node:path';
import type { BuildGuess } from './build';
import type { Item, FileIndex } from './fileIndex';

/**
 * The source file that defines what a header or `extern` declares. The header's twin nearly always does; then come
 * the library and, for a declaration outside it, the files beside that declaration.
 */
export function findDefiningFile(name: string, declaration: Item, build: BuildGuess): FileIndex | undefined {
  const { sources, meter, dependencies } = build;
  const { path } = declaration.file;
  const defines = (candidate: string): boolean => {
    meter.poll();
    if (candidate === path || !mentions(sources.unindented(candidate), name)) return false;
    const fileIndex = sources.fileIndex(candidate, meter);
    return fileIndex?.items.get(name)?.some((item) => isExported(item, name)) ?? false;
  };

  const twin = path.replace(/\.h$/, '.c');
  let found = defines(twin) ? twin : sources.inLibraryOnce(name, () => sources.library().find(defines));
  const folders = sources.inLibrary(path) ? [] : [...new Set([dirname(path), join(sources.tree.root, 'tests')])];
  const siblings = found ? [] : folders.flatMap((folder) => sources.tree.list(folder));
  // Another test's function of the same name is not linked into this one.
  const helpers = siblings.filter(
    (file) => file.endsWith('.c') && !/\bigt_(?:simple_)?main/.test(sources.unindented(file)),
  );
  found ??= helpers.find(defines);
  // Any file that is new in these folders may bring the definition.
  const searched = [twin, ...helpers, ...folders, ...(found ? [] : sources.library())];
  for (const file of found ? [found] : searched) dependencies.add(file);
  return found === undefined ? undefined : sources.fileIndex(found, meter);
}

function isExported(item: Item, name: string): boolean {
  if (item.isStatic || item.isTypedef) return false;
  return item.callable === name ? item.body > 0 : !item.file.text.startsWith('extern', item.start);
}

/** A cheap test that spares most files an index: uses of a name are indented, and its definition is not. */
function mentions(text: string, name: string): boolean {
  for (let at = text.indexOf(name); at >= 0; at = text.indexOf(name, at + name.length)) {
    if (!/\w/.test(text[at + name.length] ?? '')) return true;
  }
  return false;
}
