// IGT: Check My Commits. It starts the command line's `preflight`, and shows the findings in Problems.
import { fork } from 'node:child_process';
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import {
  type CancellationToken,
  commands,
  Diagnostic,
  DiagnosticSeverity,
  Disposable,
  languages,
  type Progress,
  ProgressLocation,
  Range,
  Uri,
  window,
  workspace,
} from 'vscode';
import { decode } from '../../../../common/src/encoding';
import { messageOf } from '../../../../common/src/messageOf';
import {
  type CommitFinding,
  type PreflightMessage,
  type PreflightReport,
  shortHash,
} from '../../../../common/src/preflight';
import type { ProjectInfo } from '../../../../common/src/protocol';
import { checkpatchOf } from '../../runner/launch/checkpatch';
import { withoutLinks } from '../../runner/results/wording';
import type { Targets } from '../targetPicker/targets';
import { lineNow } from './lineNow';
import type { Projects } from './projects';
import { refusedAsUntrusted } from './trust';

const SCHEME = 'igt-commit';

/** Problems does not list hints. */
const SEVERITIES = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  information: DiagnosticSeverity.Information,
  hint: DiagnosticSeverity.Information,
};

export function registerCheckCommits(extension: Uri, projects: Projects, targets: Targets): Disposable {
  const problems = languages.createDiagnosticCollection('igt-commits');
  const output = window.createOutputChannel('IGT Commits');
  const texts = new Map<string, string>();
  let isRunning = false;

  async function check(): Promise<void> {
    const project = isRunning || refusedAsUntrusted() ? undefined : await projects.choose();
    if (!project) return;
    isRunning = true;
    try {
      const args = argumentsFor(project, targets);
      const options = { location: ProgressLocation.Notification, title: 'Checking your commits', cancellable: true };
      const report = await window.withProgress(options, (progress, token) =>
        preflight(Uri.joinPath(extension, 'dist/cli.js').fsPath, args, project.root, progress, token),
      );
      if (report) await show(report);
    } catch (error) {
      void window.showErrorMessage(withoutLinks(`Your commits could not be checked: ${messageOf(error)}`));
    } finally {
      isRunning = false;
    }
  }

  async function show(report: PreflightReport): Promise<void> {
    for (const [key, text] of Object.entries(report.texts)) texts.set(key, text);
    const placed = await Promise.all(report.findings.map((finding) => place(finding, report)));
    problems.clear();
    problems.set(placed);
    output.replace(`${report.summary}\n`);
    if (placed.length) void commands.executeCommand('workbench.actions.view.problems');
    void window
      .showInformationMessage(withoutLinks(report.headline), 'Show Each Commit')
      .then((chosen) => chosen && output.show());
  }

  return Disposable.from(
    problems,
    output,
    workspace.registerTextDocumentContentProvider(SCHEME, {
      provideTextDocumentContent: ({ query }) => texts.get(query),
    }),
    // The lines of a changed file have moved, and the author is at work on it.
    workspace.onDidSaveTextDocument(({ uri }) => problems.delete(uri)),
    commands.registerCommand('igt.checkCommits', check),
  );
}

function argumentsFor({ root, buildDir }: ProjectInfo, targets: Targets): string[] {
  const settings = workspace.getConfiguration('igt', Uri.file(root));
  const since = settings.get<string>('compareWith');
  const checkpatch = checkpatchOf(targets.settings(root).launch({ target: targets.chosen(root) }), root);
  return [
    ...(since ? [`--since=${since}`] : []),
    ...(buildDir && existsSync(join(buildDir, 'compile_commands.json')) ? [`--build=${buildDir}`] : []),
    ...(checkpatch ? [`--checkpatch=${checkpatch}`] : []),
    ...Object.entries(settings.get('severity') ?? {}).map(([code, level]) => `--rule=${code}=${String(level)}`),
  ];
}

/** Undefined if it was cancelled. */
function preflight(
  program: string,
  args: string[],
  cwd: string,
  progress: Progress<{ message: string; increment: number }>,
  token: CancellationToken,
): Promise<PreflightReport | undefined> {
  const child = fork(program, ['preflight', '--ipc', ...args], {
    cwd,
    execArgv: [],
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
  });
  token.onCancellationRequested(() => child.kill());
  let [shown, complaints] = [0, ''];
  let report: PreflightReport | undefined;
  child.stderr!.on('data', (bytes: Buffer) => (complaints += bytes.toString()));
  child.on('message', (message: PreflightMessage) => {
    if ('report' in message) return void (report = message.report);
    const { fraction, text } = message.progress;
    progress.report({ message: withoutLinks(text), increment: (fraction - shown) * 100 });
    shown = fraction;
  });
  return new Promise((resolve, reject) => {
    child.on('error', reject);
    child.on('close', (status, signal) => {
      const reason =
        complaints.replaceAll('igt-testplan: ', '').trim() || `it ended with ${signal ?? `status ${status}`}`;
      if (token.isCancellationRequested) resolve(undefined);
      else if (!report) reject(new Error(reason));
      else resolve(status === 2 ? { ...report, headline: `${report.headline} ${reason}` } : report);
    });
  });
}

/** In the user's file if that still has the line, and otherwise in a read-only copy of the commit's version. */
async function place(finding: CommitFinding, { texts }: PreflightReport): Promise<[Uri, Diagnostic[]]> {
  const { commit, file, line, column, endLine, endColumn, severity, code, message } = finding;
  const key = `${commit}:${file}`;
  const now = file ? lineNow(texts[key], await currentText(file), line - 1) : undefined;
  const name = file ? `${shortHash(commit)}/${basename(file)}` : `Message of ${shortHash(commit)}`;
  const uri = now === undefined ? Uri.from({ scheme: SCHEME, path: `/${name}`, query: key }) : Uri.file(file);
  const first = now ?? line - 1;
  const range = new Range(first, column - 1, first + endLine - line, endColumn - 1);
  const diagnostic = new Diagnostic(range, message, SEVERITIES[severity]);
  return [uri, [Object.assign(diagnostic, { source: `commit ${shortHash(commit)}`, code })]];
}

async function currentText(file: string): Promise<string> {
  const open = workspace.textDocuments.find(({ uri }) => uri.scheme === 'file' && uri.fsPath === file);
  return (
    open?.getText() ??
    readFile(file).then(
      (bytes) => decode(bytes).text,
      () => '',
    )
  );
}
