import { access } from 'node:fs/promises';
import { basename, isAbsolute, relative, sep } from 'node:path';

export const coreHeader = 'lib/igt_core.h';
export const configGlob = '**/*test_config.json';

export function exists(path: string): Promise<boolean> {
  return access(path).then(
    () => true,
    () => false,
  );
}

export function isInside(folder: string, path: string): boolean {
  const route = relative(folder, path);
  return route.split(sep)[0] !== '..' && !isAbsolute(route);
}

/** Relative to the folder if it lies inside, else as it is. */
export function shortPath(folder: string, path: string): string {
  return isInside(folder, path) ? relative(folder, path) || '.' : path;
}

/** `xe` for xe_test_config.json. */
export function configLabel(path: string): string {
  return basename(path).replace(/[_.-]?test_config\.json$/, '') || 'config';
}
