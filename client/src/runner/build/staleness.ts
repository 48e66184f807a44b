import { createHash } from 'node:crypto';
import { createReadStream, readdirSync, statSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Host } from '../host/host';
import type { LocalTree } from './build';

const changedAt = (path: string): number | undefined => statSync(path, { throwIfNoEntry: false })?.mtimeMs;

function sourcesIn(folder: string): string[] {
  try {
    const names = readdirSync(folder, { recursive: true, encoding: 'utf8' });
    return names.filter((name) => /\.[ch]$/.test(name)).map((name) => join(folder, name));
  } catch {
    return [];
  }
}

/** For a run that builds nothing: a sentence for each binary that is older than its source or than lib/. */
export function staleBinaries({ root, buildDir }: LocalTree, binaries: string[]): string[] {
  const tests = sourcesIn(join(root, 'tests'));
  const library = sourcesIn(join(root, 'lib')).filter((path) => !path.startsWith(join(root, 'lib/tests/')));
  const libraryBuilt = changedAt(join(buildDir, 'lib/libigt.so.0'));
  return binaries.flatMap((binary) => {
    const built = changedAt(join(buildDir, 'tests', binary));
    if (built === undefined) return [];
    const newer =
      tests.find((path) => basename(path) === `${basename(binary)}.c` && (changedAt(path) ?? 0) > built) ??
      library.find((path) => (changedAt(path) ?? 0) > Math.max(built, libraryBuilt ?? 0));
    return newer ? [`${binary} is stale: ${relative(root, newer)} changed after it was built.`] : [];
  });
}

/** Whether a file here and one on the host have the same content; undefined if either cannot be read. */
export async function sameContent(localPath: string, host: Host, hostPath: string): Promise<boolean | undefined> {
  const hash = createHash('sha256');
  try {
    await pipeline(createReadStream(localPath), hash);
  } catch {
    return undefined;
  }
  const { status, output } = await host.exec({ argv: ['sha256sum', '--', hostPath] });
  return status ? undefined : output.includes(hash.digest('hex'));
}
