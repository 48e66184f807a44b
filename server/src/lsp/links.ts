// A change to a file is reported in its own folder, and not in that of a link to it.
import fs from 'node:fs';
import path from 'node:path';
import { getOrSet } from '../engine/text/collections';
import { realDisk } from '../engine/workspace/disk';

/** As many as Linux follows. */
const MOST_HOPS = 40;

/** For each path that links lead to or through, those links. A target that is gone counts too, as it may come back. */
export function linksByTarget(links: Iterable<string>): Map<string, string[]> {
  const byTarget = new Map<string, string[]>();
  for (const link of links) {
    for (let hop = nextHop(link), count = 0; hop && count < MOST_HOPS; hop = nextHop(hop), count++) {
      getOrSet(byTarget, hop, () => []).push(link);
    }
  }
  return byTarget;
}

function nextHop(link: string): string | undefined {
  try {
    return inRealFolder(path.resolve(realDisk.realPath(path.dirname(link)), fs.readlinkSync(link)));
  } catch {
    return undefined;
  }
}

export function inRealFolder(file: string): string {
  return path.join(realDisk.realPath(path.dirname(file)), path.basename(file));
}
