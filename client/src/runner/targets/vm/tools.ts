// The programs on this machine that a virtual machine needs.
import { accessSync, constants, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { RunError } from '../../errors';

const PT_INTERP = 3;

function programsNamed(name: string): string[] {
  const folders = [...(process.env.PATH ?? '').split(delimiter).filter(Boolean), '/usr/sbin', '/sbin'];
  return folders
    .map((folder) => join(folder, name))
    .filter((path) => {
      try {
        accessSync(path, constants.X_OK);
        return true;
      } catch {
        return false;
      }
    });
}

function missingTool(what: string, debian: string, fedora = debian): RunError {
  const remedy = `Install the package ${debian}${fedora === debian ? '' : ` (on Fedora, ${fedora})`}.`;
  return new RunError('missing-tool', `The virtual machine needs ${what}. ${remedy}`);
}

export function findTool(name: string, debianPackage: string, fedoraPackage?: string): string {
  const [path] = programsNamed(name);
  if (!path) throw missingTool(name, debianPackage, fedoraPackage);
  return path;
}

function needsLoader(program: Buffer): boolean {
  if (program.toString('latin1', 0, 5) !== '\x7fELF\x02') return true;
  const [start, size, count] = [program.readUInt32LE(0x20), program.readUInt16LE(0x36), program.readUInt16LE(0x38)];
  return Array.from({ length: count }, (_, index) => program.readUInt32LE(start + index * size)).includes(PT_INTERP);
}

/** It runs before the guest can see any library. */
export function findStaticBusybox(): string {
  const candidates = ['busybox', 'busybox-static', 'busybox.static'].flatMap(programsNamed);
  const path = candidates.find((candidate) => !needsLoader(readFileSync(candidate)));
  if (!path) throw missingTool('a statically linked busybox', 'busybox-static', 'busybox');
  return path;
}
