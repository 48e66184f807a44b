import path from 'node:path';
import { type Diagnostic, DiagnosticSeverity, DiagnosticTag } from 'vscode-languageserver/node';
import { URI } from 'vscode-uri';
import { type Finding, messageOfFinding, type Severity } from '../checks/finding';
import { rate, type Rated } from '../checks/severity';
import { Source } from '../text/source';
import type { Client } from './client';
import { type Folder, rangeOf } from './folder';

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

  constructor(
    private readonly client: Client,
    private readonly folder: Folder,
  ) {}

  publish(file: string, findings: Finding[]): void {
    const { folder, client } = this;
    const open = folder.open.get(file);
    const source = findings.length ? (folder.project.files.source(file) ?? new Source(file, '')) : undefined;
    // A tree has thousands of notes and hints, which would bury its errors.
    const rated = rate(findings, folder.settings.rules, open ? 'hint' : 'warning');
    const diagnostics = rated.map((finding) => toDiagnostic(folder, source!, finding));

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
}
