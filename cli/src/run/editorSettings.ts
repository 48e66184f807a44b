// The settings of VS Code that a run depends on, so that the command line runs as the editor does.
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { parse } from 'jsonc-parser';
import { decode } from '../../../common/src/encoding';
import { messageOf, RunError } from '../../../client/src/runner/errors';
import type { LaunchArguments, TargetSettings } from '../../../client/src/runner/launch/attributes';
import { isObject } from '../../../client/src/runner/launch/values';
import { BUILT_IN_TARGETS } from '../../../client/src/runner/targets';
import { readUserFile } from '../../../client/src/runner/userFile';

/** A later file wins over an earlier one. */
function settingsFiles(root: string): string[] {
  const config = process.env.XDG_CONFIG_HOME || join(homedir(), '.config');
  const data = process.env.XDG_DATA_HOME || join(homedir(), '.local/share');
  return [
    join(data, 'code-server/User'),
    ...['VSCodium', 'Code - OSS', 'Code - Insiders', 'Code'].map((product) => join(config, product, 'User')),
    join(homedir(), '.vscode-server/data/Machine'),
    join(root, '.vscode'),
  ].map((folder) => join(folder, 'settings.json'));
}

export class EditorSettings {
  private readonly files: unknown[];

  constructor(root: string) {
    this.files = settingsFiles(root)
      .filter(existsSync)
      .map((path) => parse(decode(readUserFile(path, 'the settings', 'bad-launch')).text));
  }

  /** `igt.buildDir`, `igt.build` and `igt.launch`. The launch's validation judges them. */
  get launch(): LaunchArguments {
    const [buildDir, build] = ['buildDir', 'build'].map((name) => this.values(name).at(-1));
    return Object.assign({ buildDir: buildDir || undefined, build }, ...this.values('launch').filter(isObject));
  }

  /** By name, or from JSON. Throws rather than fall back, which would run here what was meant for another machine. */
  target(given: string): TargetSettings {
    if (given.trimStart().startsWith('{')) {
      try {
        return JSON.parse(given);
      } catch (error) {
        throw new RunError('bad-launch', `--target is not valid JSON: ${messageOf(error)}`);
      }
    }
    const targets = Object.assign({}, BUILT_IN_TARGETS, ...this.values('targets').filter(isObject));
    if (Object.hasOwn(targets, given) && isObject(targets[given])) return { name: given, ...targets[given] };
    const choices = `${Object.keys(targets).join(', ')}, or JSON such as '{"ssh": "user@host", "sudo": true}'`;
    throw new RunError('bad-launch', `--target ${given}: there is no such target. Choose ${choices}.`);
  }

  private values(name: string): unknown[] {
    return this.files
      .filter(isObject)
      .map((file) => file[`igt.${name}`] ?? (isObject(file.igt) ? file.igt[name] : undefined))
      .filter((value) => value !== undefined);
  }
}
