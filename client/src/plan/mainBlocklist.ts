import { readFile, realpath } from 'node:fs/promises';
import { dirname, relative, resolve } from 'node:path';
import { visit } from 'jsonc-parser';

/**
 * The first list that the config excludes tests by, relative to the root. Nearly every test is in some blocklist,
 * such as another driver's, so this is the one that "blocked" means until the user picks another.
 */
export async function mainBlocklist(root: string, config: string): Promise<string | undefined> {
  try {
    let list: string | undefined;
    visit(await readFile(config, 'utf8'), {
      onLiteralValue: (value, _offset, _length, _line, _character, path) => {
        if (path().slice(-4, -2).join('/') === 'update-from-file/exclude') list ??= String(value);
      },
    });
    return list && relative(await realpath(root), await realpath(resolve(dirname(config), list)));
  } catch {
    // The server reports a config or a list that cannot be read.
    return undefined;
  }
}
