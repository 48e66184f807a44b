import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { hasReport, lastWordsOfKernel } from '../../kernel/trace';
import { GUEST_FILES } from './bootPlan';

const MOST_BYTES = 256 * 1024;

/** What a guest's console has shown since one run began, and why the guest ended. */
export class GuestConsole {
  private readonly path: string;
  private readonly start: number;
  private hungSeconds?: number;

  constructor(private readonly folder: string) {
    this.path = join(folder, GUEST_FILES.console);
    this.start = statSync(this.path, { throwIfNoEntry: false })?.size ?? 0;
  }

  /** Sends a non-maskable interrupt, on which the kernel panics and shows where it was. */
  interrupt(hungSeconds: number): void {
    this.hungSeconds = hungSeconds;
    connect(join(this.folder, GUEST_FILES.monitor))
      .on('error', () => undefined)
      .resume()
      .write('nmi\n');
  }

  /** lockdep and UBSAN report a fault only once, and leave no taint, so the same test would pass in this guest next time. */
  get hasReport(): boolean {
    return hasReport(this.text());
  }

  /** One sentence. */
  describeLoss(): string {
    if (this.hungSeconds) return `The virtual machine hung: it did not answer for ${this.hungSeconds} s.`;
    const panic = /Kernel panic - not syncing: (.*)/.exec(this.text());
    return panic ? `The kernel panicked: ${panic[1].trim()}` : 'The virtual machine ended.';
  }

  /** That sentence, and the kernel's trace. */
  trace(): string {
    return `${this.describeLoss()}\n${lastWordsOfKernel(this.text())}`.trim();
  }

  text(): string {
    try {
      const descriptor = openSync(this.path, 'r');
      const from = Math.max(this.start, fstatSync(descriptor).size - MOST_BYTES);
      const bytes = Buffer.alloc(MOST_BYTES);
      const length = readSync(descriptor, bytes, 0, MOST_BYTES, from);
      closeSync(descriptor);
      return bytes.toString('utf8', 0, length).replaceAll('\r', '');
    } catch {
      // The editor has closed, and taken the guest's folder with it.
      return '';
    }
  }
}
