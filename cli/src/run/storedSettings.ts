// Finds the settings that a run depends on, so that the command line runs as the editor does.
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { RunSettings } from '../../../client/src/runner/launch/settings';
import { mergeSettings, readSettingsFile } from '../../../client/src/runner/launch/settingsFile';
import { enclosingTree } from '../../../common/src/buildDir';

export const treeRoot = (): string => enclosingTree('.') ?? resolve('.');

/** A later file wins over an earlier one. */
function settingsFiles(root: string): string[] {
  const config = process.env.XDG_CONFIG_HOME || join(homedir(), '.config');
  const data = process.env.XDG_DATA_HOME || join(homedir(), '.local/share');
  return [
    join(config, 'igt-testplan'),
    join(data, 'code-server/User'),
    ...['VSCodium', 'Code - OSS', 'Code - Insiders', 'Code'].map((product) => join(config, product, 'User')),
    join(homedir(), '.vscode-server/data/Machine'),
    join(root, '.vscode'),
  ].map((folder) => join(folder, 'settings.json'));
}

export function storedSettings(root: string): RunSettings {
  return new RunSettings(settingsFiles(root).map(readSettingsFile).reduce(mergeSettings), root);
}

export const targetNames = (): string[] => [...storedSettings(treeRoot()).targets.keys()];
