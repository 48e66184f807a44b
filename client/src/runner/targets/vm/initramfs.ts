// The guest's first files: busybox, the modules to load at boot, and the scripts that mount this machine's folders.
import { execFile } from 'node:child_process';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { promisify } from 'node:util';
import { gunzipSync } from 'node:zlib';
import { cached } from './cache';
import { moduleName } from './modules';
import { findStaticBusybox, findTool } from './tools';

const [FOLDER, PROGRAM, CHARACTER_DEVICE] = [0o40755, 0o100755, 0o20600];

/** Busybox reads only some of the kernel's compressions, and unpacking is slow in an emulated guest. */
async function unpacked(path: string): Promise<Buffer> {
  const ending = extname(path);
  if (ending === '.ko') return readFileSync(path);
  if (ending === '.gz') return gunzipSync(readFileSync(path));
  const tool = ending === '.xz' ? findTool('xz', 'xz-utils', 'xz') : findTool('zstd', 'zstd');
  const options = { encoding: 'buffer', maxBuffer: Infinity } as const;
  return (await promisify(execFile)(tool, ['-dcf', '--', path], options)).stdout;
}

/** One entry in cpio's "newc" format, the only one that the kernel reads. */
function entry(name: string, mode: number, content: Buffer = Buffer.alloc(0), [major, minor] = [0, 0]): Buffer[] {
  const fields = [0, mode, 0, 0, 1, 0, content.length, 0, 0, major, minor, name.length + 1, 0];
  const header = Buffer.from(`070701${fields.map((field) => field.toString(16).padStart(8, '0')).join('')}${name}\0`);
  return [header, content].flatMap((part) => [part, Buffer.alloc(-part.length & 3)]);
}

/** The path of the archive. `modules` are loaded in this order. */
export async function initramfsFor(image: string, modules: string[], scripts: Record<string, string>): Promise<string> {
  const busybox = findStaticBusybox();
  const stamp = JSON.stringify([scripts, [busybox, ...modules].map((path) => [path, statSync(path).mtimeMs])]);
  const folder = await cached(`initramfs ${image} ${modules}`, stamp, async (unfinished) => {
    const contents = await Promise.all(modules.map(unpacked));
    const entries = [
      ...['dev', '.guest', '.guest/modules'].map((name) => entry(name, FOLDER)),
      entry('dev/console', CHARACTER_DEVICE, undefined, [5, 1]),
      entry('.guest/busybox', PROGRAM, readFileSync(busybox)),
      ...Object.entries(scripts).map(([name, text]) => entry(name, PROGRAM, Buffer.from(text))),
      ...contents.map((content, index) =>
        entry(`.guest/modules/${100 + index}-${moduleName(modules[index])}.ko`, PROGRAM, content),
      ),
      entry('TRAILER!!!', 0),
    ];
    writeFileSync(join(unfinished, 'initramfs'), Buffer.concat(entries.flat()));
  });
  return join(folder, 'initramfs');
}
