import type { Stream } from '../observer';
import type { Marker } from './markers';

/** Past this, standard error is taken to have no markers at all. */
const MOST_HELD_LINES = 10_000;

/**
 * With IGT_LOG_LEVEL=warn, standard output has results but no starts, and only standard error tells which subtest a
 * result is in. So standard output waits at such a result until standard error has got that far.
 */
export class ResultGate {
  private readonly results: Record<Stream, number> = { stdout: 0, stderr: 0 };
  private readonly held: { marker?: Marker; deliver: () => void }[] = [];
  private hasStarts = false;
  private isOpen = false;

  /** Calls `deliver` when it is the line's turn. */
  pass(stream: Stream, marker: Marker | undefined, deliver: () => void): void {
    if (stream === 'stdout') this.held.push({ marker, deliver });
    else deliver();
    if (stream === 'stderr' && marker?.result) this.results.stderr++;
    this.isOpen ||= this.held.length > MOST_HELD_LINES;
    this.release();
  }

  open(): void {
    this.isOpen = true;
    this.release();
  }

  private release(): void {
    for (let next; (next = this.held[0]); this.held.shift()) {
      const { marker, deliver } = next;
      this.hasStarts ||= marker !== undefined && !marker.result;
      if (marker?.result && !this.hasStarts && !this.isOpen && this.results.stdout >= this.results.stderr) return;
      if (marker?.result) this.results.stdout++;
      deliver();
    }
  }
}
