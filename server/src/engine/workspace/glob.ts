import picomatch from 'picomatch/posix';
import type { Config, ConfigString } from '../testplan/config';
import { sorted } from '../text/collections';
import type { Disk, FolderEntry } from './disk';

const PYTHON_GLOB = { nobrace: true, noextglob: true, noglobstar: true, nonegate: true, posix: true };

/**
 * As Python's `glob.glob(folder + '/' + pattern)`, but sorted. The paths keep the pattern's spelling, ".." included,
 * since IGT prints them and compares them as text.
 */
export function glob(disk: Disk, folder: string, pattern: string): string[] {
  let found: { path: string; kind?: FolderEntry['kind'] }[] = [{ path: folder }];
  for (const part of pattern.split('/')) {
    if (!/[*?[]/.test(part)) found = found.map(({ path }) => ({ path: `${path}/${part}` }));
    else {
      const matcher = picomatch.makeRe(part.replace(/[\\()|+{}"^]/g, '\\$&'), PYTHON_GLOB);
      found = found.flatMap(({ path }) =>
        disk
          .entries(path)
          .filter(({ name }) => (matcher.test(name) || name === part) && (name[0] !== '.' || part[0] === '.'))
          .map(({ name, kind }) => ({ path: `${path}/${name}`, kind })),
      );
    }
  }
  return sorted(found.filter(({ path, kind }) => (kind ?? disk.kind(path)) === 'file').map(({ path }) => path));
}

export function globAll(disk: Disk, folder: string, patterns: ConfigString[]): string[] {
  return patterns.flatMap((pattern) => glob(disk, folder, pattern.value));
}

/** A file that two globs match is there twice, as it is for IGT. */
export function filesOfConfig(disk: Disk, folder: string, config: Config): string[] {
  const excluded = new Set(globAll(disk, folder, config.excludeFiles));
  return globAll(disk, folder, config.files).filter((path) => !excluded.has(path));
}
