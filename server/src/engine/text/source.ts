import { findConflicts } from './conflicts';
import type { Encoding } from '../../../../common/src/encoding';
import { LineIndex } from './lines';
import type { Span } from './span';

/** One version of one file's text. */
export class Source {
  /** What the readers parse: of a merge conflict, only our side. */
  readonly clean: string;
  readonly conflicts: Span[];
  private index?: LineIndex;

  constructor(
    readonly path: string,
    readonly text: string,
    /** How the file is saved, even where `text` is an editor's. */
    readonly saved: { encoding: Encoding; foreignAt: number } = { encoding: 'utf8', foreignAt: 0 },
  ) {
    ({ ours: this.clean, regions: this.conflicts } = findConflicts(text));
  }

  get lines(): LineIndex {
    return (this.index ??= new LineIndex(this.text));
  }

  slice(span: Span): string {
    return this.text.slice(span.start, span.end);
  }
}
