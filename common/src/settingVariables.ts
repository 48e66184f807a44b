// VS Code fills variables into launch.json, and leaves those of settings to each extension.
import { homedir } from 'node:os';
import { basename } from 'node:path';

/** Any other `${X}` may be a shell's, in a hook, and stays. */
const VARIABLE = /\$\{(workspaceFolder|workspaceRoot|workspaceFolderBasename|userHome|env:[A-Za-z_]\w*)\}/g;

export function withVariables(text: string, workspaceFolder: string): string {
  return text.replace(VARIABLE, (_, name: string) => {
    if (name.startsWith('env:')) return process.env[name.slice('env:'.length)] ?? '';
    if (name === 'userHome') return homedir();
    return name === 'workspaceFolderBasename' ? basename(workspaceFolder) : workspaceFolder;
  });
}
