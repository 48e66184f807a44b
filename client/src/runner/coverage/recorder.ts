// Resets the kernel's counters before each job, and fetches them after it.
import { statSync } from 'node:fs';
import { join, posix } from 'node:path';
import { messageOf } from '../errors';
import type { Host } from '../host/host';
import type { RunObserver } from '../observer';
import { addCounts, type Counts, type FileCounts } from './counts';
import { Decoder, MOST_COUNTER_BYTES } from './decoder';
import { hasNotes, INSTRUMENT, kernelChanges, type KernelTree, refusal } from './kernelTree';
import { addEntry, hashOf, readCoverage, writeLcov } from './stored';

const ENTER = 'cd "${IGT_GCOV_DIR:-/sys/kernel/debug/gcov}" && [ -w reset ] || exit 3';
const RESET = `${ENTER}; echo 0 >reset`;
/** debugfs gives every file the size 0, so `tar` would take nothing of them. One `tail` reads them all. */
const FETCH = `${ENTER}; find . -type f -name '*.gcda' -exec tail -v -c +1 {} + | gzip -1 >"$0" && echo 0 >reset`;

/** How to reach the counters of one target. */
export interface Counted {
  host: Host;
  env: Record<string, string>;
  /** A file there that may be written. */
  file: string;
}

async function shell({ host, env, file }: Counted, script: string): Promise<void> {
  const { status, output } = await host.exec({ argv: ['sh', '-c', script, file], env });
  if (status === 3)
    throw refusal(
      'the target has no /sys/kernel/debug/gcov that its tests may write to. They have to run as root, under a kernel with CONFIG_GCOV_KERNEL.',
    );
  if (status) throw refusal(`the counters cannot be read on the target. ${output.trim().slice(-300)}`);
}

async function fetchArchive(target: Counted): Promise<Buffer> {
  const { host, file } = target;
  await shell(target, FETCH);
  const [length = 0] = await host.files.sizes([file]);
  if (length > MOST_COUNTER_BYTES) throw refusal("the target's counters are too large.");
  const [archive] = await host.files.read([{ path: file, offset: 0, length }]);
  return archive;
}

/** Before any test runs. Throws the remedy for whatever is missing. */
export async function checkCounters(
  tree: KernelTree,
  host: Host,
  env: Record<string, string>,
  runId: string,
): Promise<void> {
  const folder = posix.join(host.files.scratchParent, `igt-testplan-${runId}`);
  await host.files.makeFolders([folder]);
  try {
    const counters = new Decoder(tree).countersIn(
      await fetchArchive({ host, env, file: posix.join(folder, 'counters') }),
    );
    // A module that only a test loads has no counters yet.
    if (!counters.length && !hasNotes(tree)) throw refusal(`no part of the kernel is instrumented. ${INSTRUMENT}`);
  } finally {
    await host.files.remove(folder).catch(() => undefined);
  }
}

export class CoverageRecorder {
  private readonly decoder: Decoder;
  private decoding = Promise.resolve();
  private readonly hashed = new Set<string>();

  constructor(
    private readonly tree: KernelTree,
    private readonly folder: string,
    private readonly observer: RunObserver,
  ) {
    this.decoder = new Decoder(tree);
    addEntry(folder, { source: tree.source, changes: kernelChanges(tree) });
  }

  reset(target: Counted): Promise<void> {
    return shell(target, RESET);
  }

  /** Takes what was counted since the last reset, and resets. It is decoded while the next test runs. */
  async take(target: Counted, tests: string[]): Promise<void> {
    const complain = (error: unknown): void => this.observer.warn(`${tests[0]}: ${messageOf(error)}`);
    const archive = await fetchArchive(target).catch((error) => {
      if (error.code === 'connection-lost') throw error;
      complain(error);
    });
    await this.decoding;
    if (archive) this.decoding = this.store(archive, tests.join(' ')).catch(complain);
  }

  async finish(): Promise<void> {
    await this.decoding;
    writeLcov(await readCoverage(this.folder));
  }

  private async store(archive: Buffer, test: string): Promise<void> {
    const { ran, lines } = await this.decoder.decode(archive);
    for (const { counts, builtAt } of lines) {
      const files = Object.keys(counts).filter((file) => !this.hashed.has(file) && this.hashed.add(file));
      const hashAsBuilt = (path: string): string =>
        (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) > builtAt ? '' : (hashOf(path) ?? '');
      const hashes = Object.fromEntries(files.map((file) => [file, hashAsBuilt(join(this.tree.source, file))]));
      addEntry(this.folder, { hashes, counts });
    }
    const sum = [...ran.reduce(addCounts, new Map<string, FileCounts>())].map(([file, own]) => [
      file,
      [...own].map(([line, counts]) => [line, ...counts]),
    ]);
    addEntry(this.folder, { test, counts: Object.fromEntries(sum) as Counts });
  }
}
