// What `igt-testplan preflight` tells the editor, which starts it with an IPC channel.

export interface CommitFinding {
  commit: string;
  /** Absolute, or empty for the commit's message. */
  file: string;
  /** Lines and columns start at 1, and are those of the commit's version. */
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
  severity: 'error' | 'warning' | 'information' | 'hint';
  code: string;
  message: string;
}

export interface PreflightReport {
  findings: CommitFinding[];
  /** The versions that have findings, by `commit:file`. */
  texts: Record<string, string>;
  /** One line for each commit, and then what was not checked. */
  summary: string;
  /** One sentence. */
  headline: string;
}

export type PreflightMessage = { progress: { fraction: number; text: string } } | { report: PreflightReport };

export const shortHash = (commit: string): string => commit.slice(0, 9);
