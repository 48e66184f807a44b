import type { FileSpan, Span } from '../../text/span';
import type { ListingEvent } from '../model';

/** The events of one run that lie in the test's own file, each kind once for each place. */
export class Events {
  private readonly found = new Map<string, ListingEvent>();
  /** The `igt_describe` whose text waits for a subtest or group. */
  private waiting: { span: FileSpan; certain: boolean } | undefined;
  /** The starts of those whose text some subtest or group may have taken. */
  private readonly taken = new Set<number>();

  constructor(private readonly path: string) {}

  add(kind: ListingEvent['kind'], span: Span | FileSpan, name?: string, other?: Span | FileSpan): void {
    const key = `${kind} ${span.start}`;
    if (this.found.has(key) || !this.isOwn(span)) return;
    // Copies, since an edit in a comment moves each span of a reading once.
    const copy = ({ start, end }: Span): Span => ({ start, end });
    this.found.set(key, { kind, span: copy(span), name, other: other && this.isOwn(other) ? copy(other) : undefined });
  }

  describe(span: FileSpan, certain: boolean): void {
    if (this.waiting?.certain && certain) this.add('overwritten', this.waiting.span, undefined, span);
    else this.takeDescription();
    this.waiting = { span, certain };
  }

  /** Says whether there was one. */
  takeDescription(): boolean {
    const { waiting } = this;
    if (waiting && this.isOwn(waiting.span)) this.taken.add(waiting.span.start);
    this.waiting = undefined;
    return waiting !== undefined;
  }

  /** Only a run that was followed all the way shows that a description is lost. */
  all(followed: boolean): ListingEvent[] {
    if (this.waiting?.certain) this.add('unused', this.waiting.span);
    return [...this.found.values()].filter(({ kind, span }) =>
      kind === 'overwritten' || kind === 'unused' ? followed && !this.taken.has(span.start) : true,
    );
  }

  private isOwn(span: Span | FileSpan): boolean {
    return !('path' in span) || span.path === this.path;
  }
}
