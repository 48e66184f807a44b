import type { CommentContext } from '../commentContext';
import type {
  CodeContext,
  CommitContext,
  ConfigContext,
  FileContext,
  ListContext,
  MesonContext,
  Unreadable,
} from './context';
import type { RuleReport, Severity } from './finding';

/** The checks that a rule can have, each with what it is given. */
export interface Subjects {
  /** Any file that could be read. */
  checkFile: FileContext;
  checkUnreadable: Unreadable;
  /** A C file, once for each of its configs. */
  checkComments: CommentContext;
  /** A C file, with or without a config. */
  checkCode: CodeContext;
  checkList: ListContext;
  checkConfig: ConfigContext;
  checkMeson: MesonContext;
  /** Only `preflight` has commits. */
  checkCommit: CommitContext;
}

export type Checks = { [Name in keyof Subjects]?: (subject: Subjects[Name]) => RuleReport[] };

/** A file that has the rule's finding and no other. A test checks that, and tries each of its fixes. */
export interface Example {
  language: 'c' | 'json' | 'meson' | 'testlist' | 'blocklist';
  /** Where it lies, if that matters: a C file in `other/` is under no config. */
  path?: string;
  /** The line end that it starts with is dropped. */
  text: string;
}

/** One diagnostic code. Its texts are Markdown, from which docs/diagnostics.md is generated. */
export interface Rule<Code extends string = string> extends Checks {
  code: Code;
  /** The usual one. A report may have another. */
  severity: Severity;
  /**
   * What its findings in comments mean for IGT's build. Without this, its errors are errors only if the build fails, and
   * its warnings do not fail it.
   *
   * - `not-judged`: its errors stay errors whatever the build does.
   * - `may-fail`: it can change the names that IGT reads in this comment. It becomes an error if the build fails there.
   * - `may-fail-anywhere`: the same, and IGT may misread the rest of the file too. It is suspected first.
   */
  inBuild?: 'not-judged' | 'may-fail' | 'may-fail-anywhere';
  /** A few words, for SARIF and the manual's table. */
  summary: string;
  explanation: string;
  example?: Example;
  /** What its quick fixes do. It follows "Fix:". */
  fix?: string;
  /** What to do where it has no quick fix. */
  fixByHand?: string;
  /** What its `safe` fixes do. It follows "Fix all", which asks only the rules that have this. */
  safeFix?: string;
}

export function defineRule<const Code extends string>(rule: Rule<Code>): Rule<Code> {
  return rule;
}
