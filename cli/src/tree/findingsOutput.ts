// Findings as text, JSON and SARIF.
import type { Severity } from '../../../server/src/engine/checks/finding';
import { type Code, RULE_OF } from '../../../server/src/engine/checks/registry';
import { unique } from '../../../server/src/engine/text/collections';

/** As `check --format json` prints it. Lines and columns start at 1. */
export interface Reported {
  file: string;
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
  severity: Severity;
  code: Code;
  message: string;
}

const COLOURS: Record<Severity, string> = { error: '1;31', warning: '1;33', information: '1;34', hint: '2' };

export function findingsAsText(findings: Reported[], colour: boolean): string {
  const paint = (style: string, text: string): string => (colour ? `\x1b[${style}m${text}\x1b[0m` : text);
  // A file's text must not steer the terminal.
  const tame = (text: string): string => text.replace(/\p{Cc}/gu, ' ');
  return findings
    .map(({ file, line, column, severity, message, code }) => {
      const place = paint('1', `${tame(file)}:${line}:${column}:`);
      return `${place} ${paint(COLOURS[severity], `${severity}:`)} ${tame(message)} ${paint('2', `[${code}]`)}\n`;
    })
    .join('');
}

const LEVELS: Record<Severity, string> = { error: 'error', warning: 'warning', information: 'note', hint: 'note' };

/** In SARIF, `{0}` is a placeholder and `[text](1)` a link. */
function sarifText(text: string): string {
  return text.replace(/[{}]/g, '$&$&').replace(/\[([^[\]]*)\](?=\()/g, '\\[$1\\]');
}

/** Each `file` is relative to the folder whose URL is `root`. */
export function findingsAsSarif(findings: Reported[], version: string, root: string): object {
  const codes = unique(findings.map(({ code }) => code)).sort();
  const rules = codes.map((id) => ({
    id,
    shortDescription: { text: sarifText(`${RULE_OF[id].summary}.`) },
    defaultConfiguration: { level: LEVELS[RULE_OF[id].severity] },
  }));
  const results = findings.map(({ file, line, column, endLine, endColumn, severity, code, message }) => ({
    ruleId: code,
    ruleIndex: codes.indexOf(code),
    level: LEVELS[severity],
    message: { text: sarifText(message) },
    locations: [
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
        originalUriBaseIds: { SRCROOT: { uri: root } },
        columnKind: 'utf16CodeUnits',
        results,
      },
    ],
  };
}
