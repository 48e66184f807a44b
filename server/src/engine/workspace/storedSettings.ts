import path from 'node:path';
import { parse } from 'jsonc-parser';
import type { Project } from './project';

export const SETTINGS_FILE = '.vscode/settings.json';

/** `igt.severity` as the tree stores it, so that the command line and other editors agree with VS Code. */
export function storedSeverities({ root, files }: Project): unknown {
  const settings = parse(files.peek(path.join(root, SETTINGS_FILE)) ?? '');
  return settings?.['igt.severity'] ?? settings?.igt?.severity;
}
