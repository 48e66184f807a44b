import { Diagnostic, DiagnosticSeverity, languages, Range, Uri } from 'vscode';
import type { DiagnosticCollection, Disposable } from 'vscode';
import type { BuildProblem } from '../../runner';

/** The compiler's complaints from each tree's latest build, in Problems. */
export class BuildProblems implements Disposable {
  private readonly byRoot = new Map<string, DiagnosticCollection>();

  show(root: string, problems: BuildProblem[]): void {
    const collection = this.byRoot.get(root) ?? languages.createDiagnosticCollection('igt-build');
    this.byRoot.set(root, collection);
    collection.clear();
    collection.set(problems.map((problem) => [Uri.file(problem.path), [toDiagnostic(problem)]]));
  }

  dispose(): void {
    for (const collection of this.byRoot.values()) collection.dispose();
  }
}

function toDiagnostic({ line, column, severity, message }: BuildProblem): Diagnostic {
  const [row, start] = [Math.max(0, line - 1), Math.max(0, column - 1)];
  const level = severity === 'error' ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning;
  return Object.assign(new Diagnostic(new Range(row, start, row, start), message, level), { source: 'build' });
}
