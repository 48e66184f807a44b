import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import type { FileRange, Host } from '../host/host';
import { LocalFiles } from '../host/localFiles';

/** The linker puts its hash of a program, the build id, near the start of the file. */
const HEAD_BYTES = 4096;
/** An ELF note of type 3 and owner "GNU", in either byte order. */
const BUILD_ID_NOTES = ['\x03\0\0\0GNU\0', '\0\0\0\x03GNU\0'];

export interface FilePair {
  here: string;
  there: string;
}

async function hashesDiffer(host: Host, { here, there }: FilePair): Promise<boolean> {
  const hash = createHash('sha256');
  await pipeline(createReadStream(here), hash);
  const { status, output } = await host.exec({ argv: ['sha256sum', '--', there] });
  return !status && !output.includes(hash.digest('hex'));
}

/** The local paths of those pairs in which both files exist and differ. */
export async function differingFiles(host: Host, pairs: FilePair[]): Promise<string[]> {
  const local = new LocalFiles();
  const ourSizes = await local.sizes(pairs.map(({ here }) => here));
  const theirSizes = await host.files.sizes(pairs.map(({ there }) => there));
  const present = pairs
    .map((pair, index) => ({ ...pair, ours: ourSizes[index] ?? 0, theirs: theirSizes[index] ?? 0 }))
    .filter(({ ours, theirs }) => ours && theirs);
  const head = (path: string, size: number): FileRange => ({ path, offset: 0, length: Math.min(size, HEAD_BYTES) });
  const ourHeads = await local.read(present.map(({ here, ours }) => head(here, ours)));
  const theirHeads = await host.files.read(present.map(({ there, theirs }) => head(there, theirs)));
  const different: string[] = [];
  for (const [index, pair] of present.entries()) {
    const looksAlike = pair.ours === pair.theirs && ourHeads[index].equals(theirHeads[index]);
    // Hashing libigt would take longer than a short test does.
    const hasBuildId = BUILD_ID_NOTES.some((note) => ourHeads[index].includes(note, 0, 'latin1'));
    if (!looksAlike || (!hasBuildId && (await hashesDiffer(host, pair)))) different.push(pair.here);
  }
  return different;
}
