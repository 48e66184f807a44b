// The Test Explorer's first level: xe, kms, gem, each driver's folder.

/** A tree with no more binaries than this outside folders lists them as they are. */
const MOST_UNGROUPED = 20;
const SMALLEST_FAMILY = 3;

const firstWord = (binary: string): string => binary.split('_')[0];

/** Gives a function that names the groups above a binary, outermost first. */
export function familiesAmong(binaries: string[]): (binary: string) => string[] {
  const loose = binaries.filter((binary) => !binary.includes('/'));
  const sizes = new Map<string, number>();
  for (const word of loose.map(firstWord)) sizes.set(word, (sizes.get(word) ?? 0) + 1);
  return (binary) => {
    const folders = binary.split('/').slice(0, -1);
    if (folders.length > 0 || loose.length <= MOST_UNGROUPED) return folders;
    return [(sizes.get(firstWord(binary)) ?? 0) >= SMALLEST_FAMILY ? firstWord(binary) : 'other'];
  };
}
