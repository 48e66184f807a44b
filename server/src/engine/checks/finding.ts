import type { Fix } from '../text/edit';
import type { Span } from '../text/span';

export const SEVERITIES = ['error', 'warning', 'information', 'hint'] as const;
export type Severity = (typeof SEVERITIES)[number];

/** What a rule says about one place. */
export interface RuleReport {
  span: Span;
  /** What is wrong. It holds no line number, so that it identifies the finding across revisions. */
  problem: string;
  /** Where one report stands for several names. Each can be old or new by itself. */
  about?: { names: string[]; problemOf(names: string[]): string };
  /** What to do. */
  advice?: string;
  /** Where it differs from the rule's usual one. */
  severity?: Severity;
  /**
   * It is not shown. An edit to other lines could bring it to light, and it then counts as old: a rule that judges by
   * the majority would otherwise blame that edit.
   */
  isDormant?: boolean;
  related?: { span: Span; note: string };
  /** The best first. Worked out only when asked for. */
  fixes?: () => Fix[];
}

/** The `problem` and `about` of a report on several names. */
export function aboutNames(
  names: string[],
  problemOf: (names: string[]) => string,
): Pick<RuleReport, 'problem' | 'about'> {
  return { problem: problemOf(names), about: { names, problemOf } };
}
