import { spawnSync } from 'node:child_process';
import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const projectRoot = join(fileURLToPath(import.meta.url), '../../..');

export const isRoot = process.getuid?.() === 0;

export function announce(message) {
  console.error(`==> ${message}`);
}

/** Runs a program with its output shown, and tells whether it succeeded. */
export function succeeds(program, args, options = {}) {
  return spawnSync(program, args, { cwd: projectRoot, stdio: 'inherit', ...options }).status === 0;
}

export function run(program, args, options = {}) {
  if (!succeeds(program, args, options)) throw new Error(`Failed: ${[program, ...args].join(' ')}`);
}

export function findProgram(...names) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(isExecutable);
}

function isExecutable(path) {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** Runs a script's work, ending a failure with its message rather than a stack trace. */
export async function main(work) {
  try {
    await work();
  } catch (error) {
    console.error(error.message);
    process.exit(1);
  }
}
