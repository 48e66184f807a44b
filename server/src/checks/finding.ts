import type { Edit } from '../text/edit';
import type { Span } from '../text/span';

export const SEVERITIES = ['error', 'warning', 'information', 'hint'] as const;
export type Severity = (typeof SEVERITIES)[number];

/** Every code, with its usual severity and what it means. */
export const CODES = {
  'missing-description': ['error', 'A subtest has no Description'],
  'missing-field': ['error', 'A subtest lacks a mandatory field'],
  'unknown-field': ['warning', 'The config has no such field'],
  'duplicate-field': ['warning', 'A field is set twice in one section'],
  'stray-line': ['warning', 'Text belongs to no field'],
  'orphan-field': ['error', 'A field has no TEST or SUBTEST before it'],
  'ignored-tag': ['error', 'IGT will not read this TEST or SUBTEST'],
  'bad-comment-end': ['warning', 'IGT will not see the end of this comment'],
  'missing-test': ['error', 'A SUBTEST has no TEST before it'],
  'duplicate-test': ['warning', 'A file has a second TEST'],
  'duplicate-subtest': ['warning', 'A name is documented twice'],
  'bad-wildcard': ['error', 'IGT cannot expand this conversion'],
  'missing-arg': ['error', 'A wildcard or reference has no values'],
  'unused-arg': ['warning', 'No subtest uses this arg list'],
  'leftover-wildcard': ['warning', 'A wildcard or reference survives into the text'],
  placeholder: ['warning', "IGT's build check cannot match a placeholder"],
  'bad-name': ['error', 'A name has a character that IGT refuses'],
  'name-style': ['hint', 'A name has capitals or underscores'],
  'value-spelling': ['information', 'A rare value is a near miss of a common one'],
  'undocumented-subtest': ['error', 'The code has a subtest that the comments lack'],
  'stale-subtest': ['error', 'The comments have a subtest that the code lacks'],
  'misplaced-call': ['warning', 'libigt refuses this call here'],
  'cork-left-plugged': ['warning', 'A cork is never unplugged'],
  'empty-sysfs-write': ['warning', 'sysfs ignores a write of zero bytes'],
  'unknown-test': ['warning', 'A testlist entry matches no test'],
  'dead-pattern': ['warning', 'A blocklist pattern matches no test'],
  'bad-pattern': ['error', 'The runner cannot compile this pattern'],
  'bad-config': ['error', 'A config is not valid'],
  'unmatched-glob': ['information', "An item of a config's files matches nothing"],
  encoding: ['warning', "IGT's tools misread the file as it is saved"],
  'merge-conflict': ['error', 'The file has an unresolved merge conflict'],
  'unreadable-file': ['error', 'The file could not be read'],
  limit: ['error', 'Input is past a limit'],
} as const satisfies Record<string, readonly [Severity, string]>;

export type Code = keyof typeof CODES;

/** The codes that can have a `safe` fix. Fix all works out no others, since some take the whole file into account. */
export const SAFELY_FIXABLE: ReadonlySet<Code> = new Set<Code>([
  'missing-description',
  'unknown-field',
  'duplicate-field',
  'ignored-tag',
  'bad-comment-end',
  'missing-test',
  'duplicate-subtest',
  'bad-wildcard',
  'missing-arg',
  'leftover-wildcard',
  'unknown-test',
  'dead-pattern',
  'bad-pattern',
  'bad-config',
]);

export interface Fix {
  title: string;
  edits: Edit[];
  /** It needs no judgement, so Fix all and `check --fix` apply it. */
  safe?: boolean;
}

export interface Finding {
  code: Code;
  span: Span;
  /** What is wrong. It holds no line number, so that it identifies the finding across revisions. */
  problem: string;
  /** What to do. */
  advice?: string;
  /** Where it differs from the code's. */
  severity?: Severity;
  related?: { span: Span; note: string };
  /** The best first. Worked out only when asked for. */
  fixes?: () => Fix[];
}

export function messageOfFinding({ problem, advice }: Finding): string {
  return advice ? `${problem} ${advice}` : problem;
}
