// The rules for C are half of the time that a keystroke in a comment takes, and it cannot change what they find.
import type { Finding } from '../checks/registry';
import type { CodeReading } from '../code/model';
import { differingSpan } from '../text/edit';
import type { Span } from '../text/span';

export interface CodeFindings {
  findings: Finding[];
  /** The functions that the rules looked into. A comment in one can be part of a message. */
  bodies: Span[];
}

interface Kept extends CodeFindings {
  text: string;
  /** It stays the same object for as long as only comments change. */
  reading: CodeReading;
}

export class KeptCodeFindings {
  private readonly byFile = new Map<string, Kept>();

  /** The rules also look at other files, so an edit keeps only the findings of the file that it is in. */
  outdate(typedIn?: string): void {
    for (const file of this.byFile.keys()) if (file !== typedIn) this.byFile.delete(file);
  }

  /** They have no fixes, which would be those for an earlier text. */
  of(file: string, text: string, reading: CodeReading, check: () => CodeFindings): Finding[] {
    const kept = this.byFile.get(file);
    // A reading's own spans move in place, and a finding may share them, so even new findings are copied.
    const now = (kept?.reading === reading && afterEdit(kept, text)) || moved(check(), 0, 0);
    this.byFile.set(file, { ...now, text, reading });
    return now.findings;
  }
}

function afterEdit(kept: Kept, text: string): CodeFindings | undefined {
  if (text === kept.text) return kept;
  const edited = differingSpan(kept.text, text);
  const spans = [
    ...kept.bodies,
    ...kept.findings.flatMap(({ span, related }) => (related ? [span, related.span] : span)),
  ];
  const isTouched = spans.some(({ start, end }) => start <= edited.end && edited.start <= end);
  return isTouched ? undefined : moved(kept, edited.end, text.length - kept.text.length);
}

function moved({ findings, bodies }: CodeFindings, from: number, by: number): CodeFindings {
  const move = (span: Span): Span =>
    span.start < from ? { ...span } : { ...span, start: span.start + by, end: span.end + by };
  return {
    bodies: bodies.map(move),
    findings: findings.map(({ span, related, ...rest }) => ({
      ...rest,
      span: move(span),
      related: related && { ...related, span: move(related.span) },
      fixes: undefined,
    })),
  };
}
