import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { RunError } from '../errors';
import { runTool } from '../host/processes';
import type { BuildProblem, RunObserver } from '../observer';
import { ClippedText } from '../read/clippedText';
import { LineSplitter } from '../read/lines';
import type { RunRequest } from '../request';
import { isMakeTree, isMesonBuild, isWritable } from '../../../../common/src/buildDir';
import { parseProblem } from './problems';

export const RUNNER_PROGRAMS = ['runner/igt_runner', 'runner/igt_resume', 'runner/igt_results'];
const MOST_PROBLEMS = 500;

export interface LocalTree {
  root: string;
  buildDir: string;
}

/** The command that rebuilds the binaries, if there is one. */
export function buildCommand(
  setting: RunRequest['build'],
  { root, buildDir }: LocalTree,
  binaries: string[],
): string[] | undefined {
  const targets = binaries.map((binary) => `tests/${binary}`);
  if (setting === false) return undefined;
  if (Array.isArray(setting) && setting.length) {
    return setting.flatMap((word) => (word === '{targets}' ? targets : word.replaceAll('{buildDir}', () => buildDir)));
  }
  if (isMesonBuild(buildDir)) {
    if (!isWritable(buildDir)) return undefined;
    // meson makes this folder when it sets the runner up, before anything is compiled.
    const hasRunner = existsSync(join(buildDir, 'runner/igt_runner.p'));
    return ['ninja', '-C', buildDir, ...targets, ...(hasRunner ? [...RUNNER_PROGRAMS, 'tests/test-list.txt'] : [])];
  }
  if (isMakeTree(root) && buildDir === join(root, 'build') && isWritable(existsSync(buildDir) ? buildDir : root)) {
    return ['make', '--no-print-directory', '-C', root, ...targets.map((target) => `build/${target}`)];
  }
  return undefined;
}

function explainFailure(argv: string[], status: number, output: string, problems: BuildProblem[]): RunError {
  const unknown = /(?:unknown target|No rule to make target) '(?:build\/)?tests\/([^']+)'(?!, needed)/.exec(output);
  if (unknown) {
    const advice = 'Check its name, that tests/meson.build lists it, and that meson found the libraries that it needs.';
    return new RunError('no-binary', `The build has no test binary "${unknown[1]}". ${advice}`);
  }
  if (status === 127 && output.startsWith('spawn ')) {
    const advice = 'Install it, or set "build" to another command or to false.';
    return new RunError('missing-tool', `Cannot build first: ${argv[0]} is not installed. ${advice}`);
  }
  const first = problems.find((problem) => problem.severity === 'error');
  const cause = first
    ? `${first.path}:${first.line}: ${first.message}`
    : output.trim().split('\n').slice(-5).join('\n');
  return new RunError('build-failed', `The build failed, so nothing was run.\n${cause}`.trim());
}

export async function build(
  argv: string[],
  tree: LocalTree,
  observer: RunObserver,
  signal: AbortSignal,
): Promise<void> {
  const problems = new Map<string, BuildProblem>();
  const output = new ClippedText(8000);
  const takeLine = (line: string): void => {
    const plain = stripVTControlCharacters(line);
    observer.log(plain);
    output.append(plain);
    const problem = parseProblem(plain);
    if (!problem || (problems.size >= MOST_PROBLEMS && problem.severity === 'warning')) return;
    const paths = [resolve(tree.buildDir, problem.path), resolve(tree.root, problem.path)];
    if (problems.size < 2 * MOST_PROBLEMS)
      problems.set(plain, { ...problem, path: paths.find(existsSync) ?? paths[0] });
  };
  const lines = { stdout: new LineSplitter(takeLine), stderr: new LineSplitter(takeLine) };
  observer.log(`Building: ${argv.join(' ')}\n`);
  // The compiler's messages are read in English.
  const command = { argv, cwd: existsSync(tree.root) ? tree.root : undefined, env: { LANGUAGE: 'en' } };
  const { status } = await runTool(command, { signal, onOutput: (text, stream) => lines[stream].push(text) });
  signal.throwIfAborted();
  lines.stdout.end();
  lines.stderr.end();
  observer.built({ ok: status === 0, problems: [...problems.values()] });
  if (status) throw explainFailure(argv, status, output.toString(), [...problems.values()]);
}
