import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { parse } from 'jsonc-parser';
import { coreHeader } from '../../project/files';

/** What snippets have to match in the open tree's library. */
export interface Dialect {
  /** `igt_fixture {` and `igt_main {`, as until late 2025, rather than `igt_fixture() {` and `int igt_main() {`. */
  bareMacros: boolean;
  hasCloseDriver: boolean;
  /** With its three arguments. */
  hasKunit: boolean;
}

const read = (path: string): Promise<string> => readFile(path, 'utf8').catch(() => '');

export async function readDialect(root: string): Promise<Dialect> {
  const headers = [coreHeader, 'lib/drmtest.h', 'lib/igt_kmod.h', 'lib/igt.h'];
  const [core, drm, kmod, umbrella] = await Promise.all(headers.map((header) => read(join(root, header))));
  return {
    bareMacros: /^\s*#\s*define\s+igt_fixture[\s\\]/m.test(core),
    hasCloseDriver: /\bdrm_close_driver\b/.test(drm + umbrella),
    hasKunit: /\bigt_kunit\([^,)]+,[^,)]+,/.test(kmod),
  };
}

/** The fields that a TEST comment has to set, outermost first. */
export async function readMandatoryFields(configs: string[]): Promise<string[]> {
  const texts = await Promise.all(configs.map(read));
  const names = texts.flatMap((text) => mandatoryIn(parse(text)?.fields));
  return [...new Set(names)].filter((name) => name !== 'Description');
}

function mandatoryIn(fields: unknown): string[] {
  if (typeof fields !== 'object' || fields === null) return [];
  return Object.entries(fields).flatMap(([name, field]) => {
    if (name === '_properties_') return [];
    const properties = field?._properties_;
    return [...(properties?.mandatory && !properties['update-from-file'] ? [name] : []), ...mandatoryIn(field)];
  });
}
