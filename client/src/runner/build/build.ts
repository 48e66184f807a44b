import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { RunError } from '../errors';
import { runTool } from '../host/processes';
import type { LaunchArguments } from '../launch/attributes';
import { RUNNER_PROGRAMS } from '../layout';
import type { BuildProblem, RunObserver } from '../observer';
import { ClippedText } from '../read/clippedText';
import { LineSplitter } from '../read/lines';
import { isMakeTree, isMesonBuild, isWritable, realPath } from '../../../../common/src/buildDir';
import { parseProblem } from './problems';

const MOST_PROBLEMS = 500;

/** ninja's and make's words for a binary that they do not know, and for one that they failed to make. */
const UNKNOWN_BINARY = /(?:unknown target|No rule to make target) '(?:build\/)?tests\/([^']+)'(?!, needed)/;
const FAILED_FILE = /^FAILED: (?:\[code=\d+\] )?(\S+)|^\S*make\S*: \*\*\* \[(?:.*: )?(?:build\/)?(\S+)\] Error/;

/** The file that a line of the compiler's is about. */
const PLACE = /(?<=^|^(?:In file included| +) from )[^\s:]+(?=:(?:\d| In | At ))/;

export interface BuildPlan {
  /** The launch attribute `build`. */
  setting: LaunchArguments['build'];
  /** The sources that the build directory was made from. */
  root: string;
  buildDir: string;
  needsTools: boolean;
  /** Further files for ninja to make. */
  objects?: string[];
}

interface Attempt {
  status: number;
  output: string;
  /** The binaries that could not be made, each with the reason. */
  culprits: Map<string, RunError>;
}

/** The programs that meson builds in tools/. */
function toolTargets(buildDir: string): string[] {
  try {
    const targets: { type: string; filename: string[] }[] = JSON.parse(
      readFileSync(join(buildDir, 'meson-info/intro-targets.json'), 'utf8'),
    );
    const programs = targets.filter(({ type }) => type === 'executable').flatMap(({ filename }) => filename);
    const tools = realPath(join(buildDir, 'tools'));
    return programs.filter((path) => realPath(dirname(path)) === tools).map((path) => `tools/${basename(path)}`);
  } catch {
    return [];
  }
}

/** The command that rebuilds the binaries, if there is one. */
export function buildCommand(
  { setting, root, buildDir, needsTools, objects = [] }: BuildPlan,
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
    const runner = hasRunner ? [...RUNNER_PROGRAMS.map((name) => `runner/${name}`), 'tests/test-list.txt'] : [];
    return ['ninja', '-C', buildDir, ...targets, ...objects, ...runner, ...(needsTools ? toolTargets(buildDir) : [])];
  }
  if (isMakeTree(root) && buildDir === join(root, 'build') && isWritable(existsSync(buildDir) ? buildDir : root)) {
    return ['make', '--no-print-directory', '-C', root, ...targets.map((target) => `build/${target}`)];
  }
  return undefined;
}

function notInBuild(binary: string): RunError {
  const advice = 'Check its name, that tests/meson.build lists it, and that meson found the libraries that it needs.';
  return new RunError('no-binary', `The build has no test binary "${binary}". ${advice}`);
}

const placed = ({ path, line, message }: BuildProblem): string => `${path}:${line}: ${message}`;

/** Builds the binaries of a run, and keeps the compiler's complaints. */
export class Builder {
  private readonly problems = new Map<string, BuildProblem>();

  constructor(
    private readonly plan: BuildPlan,
    private readonly observer: RunObserver,
    private readonly signal: AbortSignal,
  ) {}

  /** Returns the binaries that could not be built, each with the reason. Throws if none could be. */
  async build(binaries: string[]): Promise<Map<string, RunError>> {
    const unbuilt = new Map<string, RunError>();
    for (let left = binaries; ;) {
      const argv = buildCommand(this.plan, left) ?? [];
      const attempt = await this.attempt(argv, left);
      for (const [binary, reason] of attempt.culprits) unbuilt.set(binary, reason);
      left = left.filter((binary) => !unbuilt.has(binary));
      // The others are built again, since only a build that succeeds shows that they are up to date.
      if (attempt.status && attempt.culprits.size && left.length) continue;
      this.observer.built({ ok: !attempt.status && !unbuilt.size, problems: [...this.problems.values()] });
      if (attempt.status) throw this.explainFailure(argv, attempt);
      return unbuilt;
    }
  }

  private async attempt(argv: string[], binaries: string[]): Promise<Attempt> {
    const { plan, observer, signal } = this;
    const output = new ClippedText(8000);
    const culprits = new Map<string, RunError>();
    const failedFiles: string[] = [];
    const errors: BuildProblem[] = [];
    const takeLine = (line: string): void => {
      const plain = stripVTControlCharacters(line);
      observer.log(plain.replace(PLACE, (path) => this.absolute(path) ?? path));
      output.append(plain);
      const unknown = UNKNOWN_BINARY.exec(plain)?.[1];
      if (unknown && binaries.includes(unknown)) culprits.set(unknown, notInBuild(unknown));
      const failed = FAILED_FILE.exec(plain);
      if (failed) failedFiles.push(failed[1] ?? failed[2]);
      const problem = this.noteProblem(plain);
      if (problem?.severity === 'error') errors.push(problem);
    };
    const lines = new LineSplitter(takeLine);
    observer.log(`Building: ${argv.join(' ')}\n`);
    // The compiler's messages are read in English.
    const command = { argv, cwd: existsSync(plan.root) ? plan.root : undefined, env: { LANGUAGE: 'en' } };
    const { status } = await runTool(command, { signal, onOutput: (text) => lines.push(text) });
    signal.throwIfAborted();
    lines.end();
    for (const binary of binaries) {
      if (!failedFiles.some((file) => file === `tests/${binary}` || file.startsWith(`tests/${binary}.p/`))) continue;
      const error = errors.find(({ path }) => path.endsWith(`/${basename(binary)}.c`)) ?? errors[0];
      culprits.set(
        binary,
        new RunError('build-failed', `${binary} does not compile.\n${error ? placed(error) : ''}`.trim()),
      );
    }
    return { status, output: output.toString(), culprits: status ? culprits : new Map() };
  }

  private noteProblem(line: string): BuildProblem | undefined {
    const problem = parseProblem(line);
    if (!problem || this.problems.size >= (problem.severity === 'warning' ? 1 : 2) * MOST_PROBLEMS) return undefined;
    this.problems.set(line, {
      ...problem,
      path: this.absolute(problem.path) ?? resolve(this.plan.buildDir, problem.path),
    });
    return this.problems.get(line);
  }

  /** The compiler's paths start at the build directory, where the reader is not. */
  private absolute(path: string): string | undefined {
    return [resolve(this.plan.buildDir, path), resolve(this.plan.root, path)].find(existsSync);
  }

  private explainFailure(argv: string[], { status, output, culprits }: Attempt): RunError {
    const first = [...this.problems.values()].find((problem) => problem.severity === 'error');
    const unknown = [...culprits.values()].find(({ code }) => code === 'no-binary');
    if (unknown && !first) return unknown;
    if (status === 127 && output.startsWith('spawn ')) {
      const advice = 'Install it, or set "build" to another command or to false.';
      return new RunError('missing-tool', `Cannot build first: ${argv[0]} is not installed. ${advice}`);
    }
    const cause = first ? placed(first) : output.trim().split('\n').slice(-5).join('\n');
    return new RunError('build-failed', `The build failed, so nothing was run.\n${cause}`.trim());
  }
}
