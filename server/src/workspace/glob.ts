import picomatch from 'picomatch/posix';
import type { Config, ConfigString } from '../testplan/config';
import { sorted } from '../text/collections';
import type { Disk } from './disk';

const PYTHON_GLOB = { nobrace: true, noextglob: true, noglobstar: true, nonegate: true, posix: true };

/**
 * As Python's `glob.glob(folder + '/' + pattern)`, but sorted. The paths keep the pattern's spelling, ".." included,
 * since IGT prints them and compares them as text.
 */
export function glob(disk: Disk, folder: string, pattern: string): string[] {
  let paths = [folder];
  for (const part of pattern.split('/')) {
    if (!/[*?[]/.test(part)) paths = paths.map((path) => `${path}/${part}`);
    else {
      const matches = picomatch(part.replace(/[\\()|+{}"]/g, '\\$&'), PYTHON_GLOB);
      paths = paths.flatMap((path) =>
        disk.entries(path).flatMap(({ name }) => (matches(name) ? [`${path}/${name}`] : [])),
      );
    }
  }
  return sorted(paths.filter((path) => disk.kind(path) === 'file'));
}

export function globAll(disk: Disk, folder: string, patterns: ConfigString[]): string[] {
  return patterns.flatMap((pattern) => glob(disk, folder, pattern.value));
}

/** A file that two globs match is there twice, as it is for IGT. */
export function filesOfConfig(disk: Disk, folder: string, config: Config): string[] {
  const excluded = new Set(globAll(disk, folder, config.excludeFiles));
  return globAll(disk, folder, config.files).filter((path) => !excluded.has(path));
}
