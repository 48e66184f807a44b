// Judges each commit of a series by itself. It writes only to a temporary folder of its own.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { messageOf } from '../../../../common/src/messageOf';
import { runRules } from '../checks/registry';
import { rate, type Rules } from '../checks/severity';
import { type ProjectOptions, repositoryRoot } from '../engine';
import { unique } from '../text/collections';
import { Source } from '../text/source';
import { realDisk } from '../workspace/disk';
import { runCheckpatch } from './checkpatch';
import { Compilation } from './compilation';
import { type CompileCommands, readCompileCommands } from './compileCommands';
import { OwnFindings } from './ownFindings';
import { Programs } from './programs';
import { type Commit, commitsSince, hasUncommittedChanges, renamesIn, subjectsUpTo } from './series';
import { type Change, Snapshots } from './snapshot';
import type { CommitVerdict, Judgement } from './verdict';

export interface Progress {
  /** From 0 to 1. */
  fraction: number;
  text: string;
}

export interface PreflightOptions {
  /** A real path. */
  root: string;
  /** The commit before the series. */
  base: string;
  rules: Rules;
  engine: ProjectOptions;
  onProgress(progress: Progress): void;
}

export interface Tools {
  buildDir?: string;
  checkpatch?: string;
}

/** First call `applyRules`, which starts only git and leaves nothing to clean up, and then `runTools`. */
export class Preflight {
  readonly verdicts: CommitVerdict[];
  /** What holds for the whole series. */
  readonly unchecked: string[] = [];
  private readonly snapshots: Snapshots;

  constructor(private readonly options: PreflightOptions) {
    const { root, base } = options;
    this.snapshots = new Snapshots(root);
    this.verdicts = commitsSince(root, base).map((commit) => ({
      commit,
      passedOver: whyPassedOver(commit),
      findings: [],
      unchecked: [],
    }));
    if (hasUncommittedChanges(root)) this.unchecked.push('Your uncommitted changes were left out.');
  }

  applyRules(): void {
    const { root, base, rules, engine } = this.options;
    const own = new OwnFindings(rules, engine);
    const earlierSubjects = this.verdicts.length ? subjectsUpTo(root, base) : [];
    for (const { verdict, change } of this.series(0, 'checking')) {
      const { commit } = verdict;
      const source = messageSource(commit);
      const files = change.files.map((file) => path.relative(root, file));
      const ofMessage = runRules('checkCommit', { source, author: commit.author, files, earlierSubjects });
      this.record(verdict, { findings: ofMessage.map((finding) => ({ source, finding })), unchecked: [] });
      for (const { source, findings } of own.addedBy(change))
        verdict.findings.push(...findings.map((finding) => ({ source, finding })));
    }
  }

  async runTools({ buildDir, checkpatch }: Tools, signal: AbortSignal): Promise<void> {
    const { root, base, rules } = this.options;
    const commands = buildDir && rules.compile !== 'off' ? this.commandsOf(buildDir) : undefined;
    const script = rules.checkpatch === 'off' ? undefined : checkpatch;
    if (!this.verdicts.length || !(commands || script)) return;
    const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'igt-preflight-')));
    try {
      const foreign = [repositoryRoot(root), ...(commands ? [buildDir!, commands.sourceRoot] : [])];
      const programs = new Programs(foreign.map(realDisk.realPath), scratch, signal);
      const compilation = commands && new Compilation(commands, buildDir!, this.snapshots.of(base), programs);
      if (compilation && !programs.find('clang'))
        this.unchecked.push("clang is not installed, and IGT's CI builds with it too.");
      for (const { verdict, change, say } of this.series(0.5, commands ? 'compiling' : 'checkpatch.pl')) {
        const { commit } = verdict;
        const judgements = [
          compilation?.judge(change, (file) => say(`compiling ${file}`)),
          script && runCheckpatch(script, programs, commit, messageSource(commit), change.after),
        ];
        // Both have to end before their folder goes.
        for (const outcome of await Promise.allSettled(judgements.filter((each) => each instanceof Promise))) {
          signal.throwIfAborted();
          if (outcome.status === 'rejected') verdict.unchecked.push(`A check broke off: ${messageOf(outcome.reason)}.`);
          else if (outcome.value) this.record(verdict, outcome.value);
        }
      }
    } finally {
      fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
    }
  }

  private commandsOf(buildDir: string): CompileCommands | undefined {
    try {
      return readCompileCommands(buildDir, this.options.root);
    } catch (error) {
      this.unchecked.push(`Nothing was compiled: ${messageOf(error)}.`);
      return undefined;
    }
  }

  /** Each pass over the series is half of the progress. */
  private *series(
    from: number,
    doing: string,
  ): Generator<{ verdict: CommitVerdict; change: Change; say(text: string): void }> {
    const { verdicts, snapshots, options } = this;
    for (const [at, verdict] of verdicts.entries()) {
      if (verdict.passedOver) continue;
      const { commit } = verdict;
      const fraction = from + at / verdicts.length / 2;
      const say = (text: string): void =>
        options.onProgress({ fraction, text: `commit ${at + 1} of ${verdicts.length}: ${text}` });
      say(doing);
      const [before, after] = [snapshots.of(commit.parents[0]), snapshots.of(commit.hash)];
      const files = after.differingFrom(before);
      const mayHaveRenames = [before, after].every(({ blobs }) => files.some((file) => !blobs.has(file)));
      const earlierPaths = mayHaveRenames ? renamesIn(options.root, commit) : new Map<string, string>();
      yield { verdict, change: { before, after, files, earlierPaths }, say };
    }
  }

  private record(verdict: CommitVerdict, { findings, unchecked }: Judgement): void {
    for (const { source, finding } of findings)
      verdict.findings.push(
        ...rate([finding], this.options.rules, 'hint').map((rated) => ({ source, finding: rated })),
      );
    verdict.unchecked = unique([...verdict.unchecked, ...unchecked]);
  }
}

const messageSource = ({ message }: Commit): Source => new Source('', message);

function whyPassedOver({ parents, message }: Commit): string | undefined {
  if (parents.length > 1) return 'a merge';
  return /^--- b4-submit-tracking ---$/m.test(message) ? "b4's cover letter" : undefined;
}
