// Findings as text, JSON and SARIF.
import path from 'node:path';
import tty from 'node:tty';
import { pathToFileURL } from 'node:url';
import { version } from '../../../package.json';
import type { Rated } from '../../../server/src/engine/checks/severity';
import { repositoryRoot } from '../../../server/src/engine/engine';
import type { Source } from '../../../server/src/engine/text/source';
import { print } from '../output';
import type { Severity } from '../../../server/src/engine/checks/finding';
import { type Code, messageOfFinding, RULE_OF } from '../../../server/src/engine/checks/registry';
import { unique } from '../../../server/src/engine/text/collections';

export type Format = 'text' | 'json' | 'sarif';

/** As `check --format json` prints it. Lines and columns start at 1. */
export interface Reported {
  /** Empty for a commit's message. */
  file: string;
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
  severity: Severity;
  code: Code;
  message: string;
  /** Only from `preflight`. */
  commit?: string;
}

/** Where the paths of a format start. */
export function folderFor(root: string, format: Format): string {
  return format === 'sarif' ? repositoryRoot(root) : process.cwd();
}

/** Without a folder, its path is absolute. */
export function place(folder: string | undefined, source: Source, finding: Rated): Reported {
  const start = source.lines.position(finding.span.start);
  const end = source.lines.position(finding.span.end);
  return {
    file: folder && source.path ? path.relative(folder, source.path) : source.path,
    line: start.line + 1,
    column: start.character + 1,
    endLine: end.line + 1,
    endColumn: end.character + 1,
    severity: finding.severity,
    code: finding.code,
    message: messageOfFinding(finding),
  };
}

export function printAsData(findings: Reported[], format: 'json' | 'sarif', folder: string): void {
  print(`${JSON.stringify(format === 'json' ? findings : findingsAsSarif(findings, folder), null, 2)}\n`);
}

export const wantsColour = (): boolean => tty.isatty(1) && !process.env.NO_COLOR && process.env.TERM !== 'dumb';

const COLOURS: Record<Severity, string> = { error: '1;31', warning: '1;33', information: '1;34', hint: '2' };

export function findingsAsText(findings: Reported[], colour: boolean): string {
  const paint = (style: string, text: string): string => (colour ? `\x1b[${style}m${text}\x1b[0m` : text);
  // A file's text must not steer the terminal.
  const tame = (text: string): string => text.replace(/\p{Cc}/gu, ' ');
  return findings
    .map(({ file, line, column, severity, message, code }) => {
      const place = paint('1', file ? `${tame(file)}:${line}:${column}:` : `message, line ${line}:`);
      return `${place} ${paint(COLOURS[severity], `${severity}:`)} ${tame(message)} ${paint('2', `[${code}]`)}\n`;
    })
    .join('');
}

const LEVELS: Record<Severity, string> = { error: 'error', warning: 'warning', information: 'note', hint: 'note' };

/** In SARIF, `{0}` is a placeholder and `[text](1)` a link. */
function sarifText(text: string): string {
  return text.replace(/[{}]/g, '$&$&').replace(/\[([^[\]]*)\](?=\()/g, '\\[$1\\]');
}

function findingsAsSarif(findings: Reported[], folder: string): object {
  const codes = unique(findings.map(({ code }) => code)).sort();
  const rules = codes.map((id) => ({
    id,
    shortDescription: { text: sarifText(`${RULE_OF[id].summary}.`) },
    defaultConfiguration: { level: LEVELS[RULE_OF[id].severity] },
  }));
  const results = findings.map(({ file, line, column, endLine, endColumn, severity, code, message, commit }) => ({
    ruleId: code,
    ruleIndex: codes.indexOf(code),
    level: LEVELS[severity],
    message: { text: sarifText(message) },
    properties: commit && { commit },
    locations: !file
      ? []
      : [
          {
            physicalLocation: {
              artifactLocation: { uri: file.split('/').map(encodeURIComponent).join('/'), uriBaseId: 'SRCROOT' },
              region: { startLine: line, startColumn: column, endLine, endColumn },
            },
          },
        ],
  }));
  return {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [
      {
        tool: { driver: { name: 'igt-testplan', version, rules } },
        originalUriBaseIds: { SRCROOT: { uri: pathToFileURL(path.join(folder, '/')).href } },
        columnKind: 'utf16CodeUnits',
        results,
      },
    ],
  };
}
