import path from 'node:path';
import { Engine, findRoot, type ProjectOptions, treesBelow } from '../../../server/src/engine/engine';
import { type Disk, realDisk } from '../../../server/src/engine/workspace/disk';
import { Failure } from '../failure';
import { binariesFor, describeUnknownBinary } from './typedNames';

export interface Tree {
  engine: Engine;
  /** Whether the command line's paths include a file. */
  isWanted(file: string): boolean;
}

/** Each of `words` is a file, a folder or a binary's name. */
export function openTree(words: string[], options: ProjectOptions, diskOf?: (root: string) => Disk): Tree {
  const isName = (word: string): boolean => !realDisk.kind(word) && !/\.\w+$|^[./]/.test(word);
  const paths = words.filter((word) => !isName(word));
  for (const file of [...paths, ...(options.configs ?? [])]) {
    if (!realDisk.kind(file)) throw new Failure(`${file}: there is no such file or folder`);
  }
  const here = process.cwd();
  const named = paths.length ? findRoot(realDisk, realDisk.realPath(path.resolve(paths[0]))) : undefined;
  const configs = options.configs?.map((file) => path.resolve(file));
  const engineAt = (root: string): Engine => new Engine(root, diskOf?.(root) ?? realDisk, { ...options, configs });
  let engine = engineAt(findRoot(realDisk, here) ?? named ?? here);
  // Git starts a hook at the top of the repository, which may have IGT in a folder.
  const below = engine.checkedPaths.length ? [] : treesBelow(engine.root);
  if (below.length > 1)
    throw new Failure(`there are several IGT trees here: ${below.map(shownPath).join(', ')}. Name one.`);
  if (below.length) engine = engineAt(below[0]);
  const { root } = engine;
  if (!engine.checkedPaths.length) {
    throw new Failure(
      `${root} has no tests, configs or CI lists. Run this inside an IGT checkout, or name a config with --config.`,
    );
  }

  const wanted = paths.map((file) => {
    const real = realDisk.realPath(path.resolve(file));
    if (realDisk.kind(file) === 'file') return engine.canonical(path.resolve(file));
    return path.join(engine.layout.folders.get(real) ?? real, '/');
  });
  const outside = wanted.findIndex(
    (file) => !file.startsWith(path.join(root, '/')) && !engine.checkedPaths.some((each) => each.startsWith(file)),
  );
  if (outside >= 0) throw new Failure(`${paths[outside]} is outside the tree at ${root}`);
  for (const word of words.filter(isName).map((name) => name.replace(/^igt@/, ''))) {
    const binaries = new Set(binariesFor(engine, word));
    if (!binaries.size)
      throw new Failure(`${word}: there is no such file or folder. ${describeUnknownBinary(engine, word)}`);
    wanted.push(...[...engine.testPaths].filter((file) => binaries.has(engine.binaryOf(file))));
  }
  const isWanted = (file: string): boolean =>
    !words.length || wanted.some((each) => (each.endsWith('/') ? file.startsWith(each) : file === each));
  return { engine, isWanted };
}

export function shownPath(file: string): string {
  return path.relative(process.cwd(), file);
}
