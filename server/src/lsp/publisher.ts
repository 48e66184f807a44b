import path from 'node:path';
import { type Diagnostic, DiagnosticSeverity, DiagnosticTag } from 'vscode-languageserver/node';
import { URI } from 'vscode-uri';
import type { Severity } from '../engine/checks/finding';
import { type Finding, messageOfFinding } from '../engine/checks/registry';
import { rate, type Rated } from '../engine/checks/severity';
import type { Notifications } from '../../../common/src/protocol';
import { Source } from '../engine/text/source';
import type { LspClient } from './client';
import { type Folder, rangeOf } from './folder';
import type { OlderFindings } from './olderFindings';

const SEVERITY: Record<Severity, DiagnosticSeverity> = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  information: DiagnosticSeverity.Information,
  hint: DiagnosticSeverity.Hint,
};

const MANUAL = URI.file(path.join(__dirname, '../docs/diagnostics.md')).toString();

export function toDiagnostic(folder: Folder, source: Source, finding: Rated): Diagnostic {
  const { code, span, severity, related } = finding;
  return {
    source: 'igt',
    code,
    codeDescription: { href: `${MANUAL}#${code}` },
    severity: SEVERITY[severity],
    range: rangeOf(source, span),
    message: messageOfFinding(finding),
    tags: code === 'unused-arg' ? [DiagnosticTag.Unnecessary] : undefined,
    relatedInformation:
      related && folder.locate(source.path, related.span).map((location) => ({ location, message: related.note })),
  };
}

/** Sends a file's findings to the editor, unless it has them already. */
export class Publisher {
  /** By file and URI. */
  private readonly sent = new Map<string, Map<string, string>>();
  /** For each closed file with findings other than errors, how many of them are warnings that the base had too. */
  private readonly olderWarnings = new Map<string, number>();
  private announced = '';

  constructor(
    private readonly client: LspClient,
    private readonly folder: Folder,
    private readonly older: OlderFindings,
  ) {}

  /** The files whose diagnostics depend on what the base had. */
  get filtered(): Iterable<string> {
    return this.olderWarnings.keys();
  }

  announceOlderWarnings(): void {
    const count = [...this.olderWarnings.values()].reduce((sum, each) => sum + each, 0);
    const base = this.older.base?.label;
    const params: Notifications['igt/olderWarnings'] = { root: this.folder.shownRoot, count: base ? count : 0, base };
    if (!this.folder.settings.problems || this.announced === JSON.stringify(params)) return;
    this.announced = JSON.stringify(params);
    void this.client.connection.sendNotification('igt/olderWarnings', params);
  }

  publish(file: string, findings: Finding[]): void {
    const { folder, client } = this;
    const open = folder.open.get(file);
    const source = findings.length ? (folder.engine.source(file) ?? new Source(file, '')) : undefined;
    const rated = rate(findings, folder.settings.rules, 'hint');
    this.olderWarnings.delete(file);
    const shown = open || !source ? rated : this.shownWhenClosed(source, rated);
    const diagnostics = shown.map((finding) => toDiagnostic(folder, source!, finding));

    const before = this.sent.get(file) ?? new Map<string, string>();
    const now = new Map<string, string>();
    for (const uri of open ?? (diagnostics.length ? [folder.uriOf(file)] : [])) {
      const version = open && client.versions.get(uri);
      now.set(uri, JSON.stringify([version, diagnostics]));
      if (before.get(uri) !== now.get(uri)) void client.connection.sendDiagnostics({ uri, version, diagnostics });
    }
    for (const uri of before.keys())
      if (!now.has(uri)) void client.connection.sendDiagnostics({ uri, diagnostics: [] });
    if (now.size) this.sent.set(file, now);
    else this.sent.delete(file);
  }

  clear(): void {
    for (const uris of this.sent.values()) {
      for (const uri of uris.keys()) void this.client.connection.sendDiagnostics({ uri, diagnostics: [] });
    }
    this.sent.clear();
  }

  /** A tree has thousands of notes and hints, which would bury its errors, so only those that the branch adds show. */
  private shownWhenClosed(source: Source, findings: Rated[]): Rated[] {
    const { problems } = this.folder.settings;
    const isWarning = ({ severity }: Rated): boolean => severity === 'warning';
    const errors = findings.filter(({ severity }) => severity === 'error');
    const others = findings.filter(({ severity }) => severity !== 'error');
    const warnings = others.filter(isWarning);
    const added = problems ? this.older.added(source, others) : [];
    if (others.length) this.olderWarnings.set(source.path, warnings.length - added.filter(isWarning).length);
    const shown =
      problems === 'mine' && !this.older.failed ? added : [...warnings, ...added.filter((each) => !isWarning(each))];
    return [...errors, ...shown].sort((a, b) => a.span.start - b.span.start);
  }
}
