// The guest kernel's log, for a build without igt_runner, which would read it itself.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { HostFiles, KernelLogReader } from '../../host/host';
import type { Shell } from '../../host/shell';
import { EXCHANGE } from './guestScripts';

const COPY = `${EXCHANGE}/kmsg`;
const MOST_WAITS = 500;

/** Reads what the kernel logs from now on. A shell cannot skip the earlier records, so one copy is kept of them all. */
export async function followGuestLog(shell: Shell, files: HostFiles): Promise<KernelLogReader> {
  let offset = 0;
  const read = async (): Promise<Buffer> => {
    const [size = 0] = await files.sizes([COPY]);
    const [bytes] = size > offset ? await files.read([{ path: COPY, offset, length: size - offset }]) : [Buffer.of()];
    offset += bytes.length;
    return bytes;
  };
  const readToNow = async (): Promise<Buffer> => {
    const marker = `igt-testplan: ${randomUUID()}\n`;
    await shell.ask(`printf '<7>${marker}' >/dev/kmsg`);
    let bytes = await read();
    for (let waits = 0; !bytes.includes(marker) && waits < MOST_WAITS; waits++) {
      await sleep(10);
      bytes = Buffer.concat([bytes, await read()]);
    }
    return bytes;
  };
  offset = (await files.sizes([COPY]))[0] ?? 0;
  // cat fails if records were overwritten before it had read them.
  await shell.ask(`[ -e ${COPY} ] || { : >${COPY}; (while :; do cat /dev/kmsg; sleep 1; done >>${COPY} &); }`);
  await readToNow();
  return { read, readToNow };
}
