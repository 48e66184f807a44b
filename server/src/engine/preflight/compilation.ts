// Compiles what a commit changes, in a private copy of its sources, and keeps what its parent's compilers do not say.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { count, listSome } from '../../../../common/src/words';
import { fingerprintsOf, withoutOld } from '../checks/fingerprints';
import type { Finding } from '../checks/registry';
import { isUnder } from '../meson/targets';
import { getOrSet, groupBy } from '../text/collections';
import type { Source } from '../text/source';
import type { Span } from '../text/span';
import type { CompileCommands } from './compileCommands';
import { type Compiler, Compilers, type Complaint } from './compilers';
import { Includers } from './includers';
import type { Programs } from './programs';
import type { Change, Snapshot } from './snapshot';
import { type Unit, Units } from './units';
import type { Judgement, Placed } from './verdict';

/** How many of the files that include a changed header are compiled, for each commit. */
export const MOST_INCLUDERS = 12;

interface Job extends Unit {
  compiler: Compiler;
  /** Whether the compiler is the build's own. */
  isFirst: boolean;
}

export class Compilation {
  private readonly compilers: Compilers;
  private readonly units: Units;
  private readonly includers = new Includers();
  private readonly copy: string;
  /** What each file of the copy holds. */
  private readonly written = new Map<string, Buffer>();
  /** The files in which an earlier commit of the series has an error. */
  private readonly broken = new Set<string>();

  constructor(commands: CompileCommands, buildDir: string, base: Snapshot, programs: Programs) {
    this.compilers = new Compilers(programs);
    this.units = new Units(commands, buildDir, base);
    this.copy = path.join(programs.scratch, 'tree');
  }

  async judge(change: Change, onFile: (file: string) => void): Promise<Judgement> {
    const { before, after, earlierPaths } = change;
    const unchecked: string[] = [];
    const jobs = await this.jobsFor(change, unchecked);
    const now = await this.compileAll(after, jobs, unchecked, onFile);

    const earlierPath = (file: string): string => earlierPaths.get(file) ?? file;
    const suspects = jobs.filter((job, at) => now[at].length && before.kind(earlierPath(job.file)));
    const oldJobs = suspects.map((job) => ({ ...job, file: earlierPath(job.file) }));
    const earlier = await this.compileAll(before, oldJobs, [], onFile);

    const added = jobs.flatMap((job, at) => {
      const old = groupBy(earlier[suspects.indexOf(job)] ?? [], ({ source }) => source.path);
      const own = [...groupBy(now[at], ({ source }) => source)].flatMap(([source, placed]) => {
        const prints = (old.get(earlierPath(source.path)) ?? []).flatMap((each) =>
          fingerprintsOf(each.source, each.finding),
        );
        return withoutOld(
          source,
          placed.map(({ finding }) => finding),
          prints,
        ).map((finding) => ({ source, finding }));
      });
      const failing = now[at].find(isError)?.source.path;
      if (failing && own.some(isError)) for (const { source } of own.filter(isError)) this.broken.add(source.path);
      else if (failing && !this.broken.has(failing))
        unchecked.push(
          `${path.relative(after.root, job.file)} may have more errors: ${job.isFirst ? "this build's flags" : 'clang'} failed on it before this commit too.`,
        );
      return own.map((placed) => ({ ...placed, doubt: job.doubt }));
    });
    return { findings: withoutEchoes(added).map(inDoubt), unchecked };
  }

  private async jobsFor(change: Change, unchecked: string[]): Promise<Job[]> {
    const { after, files } = change;
    const shown = (file: string): string => path.relative(after.root, file);
    const included = new Set([...this.includers.namesIn(after).values()].flat().map((name) => path.basename(name)));
    const changed = files.filter(
      (file) =>
        file.endsWith('.c') && after.kind(file) && (this.units.commandOf(file) || !included.has(path.basename(file))),
    );
    const units = changed.flatMap((file) => this.units.of(after, file) ?? []);
    const leftOut = changed.filter((file) => !units.some((unit) => unit.file === file));
    if (leftOut.length)
      unchecked.push(`Not compiled, as this build leaves it out: ${listSome(leftOut.map(shown), 5)}.`);

    const includers = this.includers.of(change);
    const chosen: Unit[] = [];
    for (const file of includers) {
      const unit =
        chosen.length < MOST_INCLUDERS &&
        !(included.has(path.basename(file)) && !this.units.commandOf(file)) &&
        this.units.of(after, file);
      if (unit) chosen.push(unit);
    }
    if (chosen.length < includers.length)
      unchecked.push(
        `Of ${count(includers.length, 'other file')} with a changed header, ${chosen.length} ${chosen.length === 1 ? 'was' : 'were'} compiled.`,
      );

    const jobs: Job[] = [];
    for (const unit of [...units, ...chosen]) {
      const compilers = await this.compilers.for(unit.command.compiler);
      if (!compilers.length)
        unchecked.push(
          `Nothing was compiled with ${JSON.stringify(unit.command.compiler)}: it is no gcc or clang that is installed outside the checkout and the build.`,
        );
      jobs.push(...compilers.map((compiler, at) => ({ ...unit, compiler, isFirst: at === 0 })));
    }
    return jobs;
  }

  private async compileAll(
    snapshot: Snapshot,
    jobs: Job[],
    unchecked: string[],
    onFile: (file: string) => void,
  ): Promise<Placed[][]> {
    if (jobs.length) this.write(snapshot);
    const sources = new Map<string, Source>();
    const sourceOf = (file: string): Source => getOrSet(sources, file, () => snapshot.source(file));
    const results: Placed[][] = [];
    const queue = jobs.entries();
    const work = async (): Promise<void> => {
      for (const [at, job] of queue) {
        const name = path.relative(snapshot.root, job.file);
        onFile(name);
        const said = await this.compilers.compile(
          job.compiler,
          job.command.flags(this.copy),
          path.join(this.copy, name),
        );
        if (typeof said === 'string')
          unchecked.push(`${path.basename(job.compiler.program)} gave no verdict on ${name}: ${this.tidied(said)}.`);
        results[at] =
          typeof said === 'string' ? [] : said.map((complaint) => this.placed(complaint, job, snapshot.root, sourceOf));
      }
    };
    await Promise.all(Array.from({ length: Math.min(os.availableParallelism(), jobs.length) }, work));
    return results;
  }

  /** Links become files, so nothing is ever written through one. */
  private write(snapshot: Snapshot): void {
    const included = new Set([...this.includers.namesIn(snapshot).values()].flat().map((name) => path.basename(name)));
    const wanted = new Map<string, Buffer>();
    for (const file of snapshot.blobs.keys()) {
      const bytes = /\.[ch]$/.test(file) || included.has(path.basename(file)) ? snapshot.read(file) : undefined;
      if (bytes && !('failure' in bytes)) wanted.set(path.join(this.copy, path.relative(snapshot.root, file)), bytes);
    }
    for (const [file, bytes] of this.written) {
      if (wanted.get(file) === bytes) continue;
      fs.rmSync(file);
      this.written.delete(file);
    }
    for (const [file, bytes] of wanted) {
      if (this.written.has(file)) continue;
      fs.mkdirSync(path.dirname(file), { recursive: true });
      fs.writeFileSync(file, bytes);
      this.written.set(file, bytes);
    }
  }

  private tidied(message: string): string {
    return message.replaceAll(`${this.copy}/`, '');
  }

  /** What is wrong in a header outside the tree is reported at the top of the file that includes it. */
  private placed(complaint: Complaint, job: Job, root: string, sourceOf: (file: string) => Source): Placed {
    const { file, severity } = complaint;
    const isInTree = isUnder(file, this.copy);
    const source = sourceOf(isInTree ? path.join(root, path.relative(this.copy, file)) : job.file);
    const span = isInTree ? spanOf(source, complaint, !job.compiler.isClang) : source.lines.span(0);
    const problem = `${isInTree ? '' : `${file}: `}${this.tidied(complaint.message)}`;
    return {
      source,
      finding: { code: 'compile', span, problem, severity, advice: job.isFirst ? undefined : '(from clang)' },
    };
  }
}

const isError = ({ finding }: Placed): boolean => finding.severity === 'error';

function spanOf({ text, lines }: Source, { line, column }: Complaint, expandsTabs: boolean): Span {
  const { start: first, end } = lines.span(line - 1);
  let start = first;
  for (let shown = 1; shown < column && start < end; start++)
    shown += expandsTabs && text[start] === '\t' ? 8 - ((shown - 1) % 8) : 1;
  return { start, end: start + /^\w*/.exec(text.slice(start, end))![0].length };
}

function inDoubt({ source, finding, doubt }: Placed & Pick<Job, 'doubt'>): Placed {
  if (!doubt || finding.severity !== 'error') return { source, finding };
  const lowered: Finding = { ...finding, severity: 'warning', advice: `(only a warning, as ${doubt})` };
  return { source, finding: lowered };
}

/** Each file that includes a header repeats its mistake, and clang says of a line what gcc has said. */
function withoutEchoes<T extends Placed>(all: T[]): T[] {
  const lineOf = ({ source, finding }: Placed): string =>
    `${source.path} ${source.lines.position(finding.span.start).line}`;
  const isFromClang = ({ finding }: Placed): boolean => finding.advice === '(from clang)';
  return [...groupBy(all, lineOf).values()].flatMap((alike) => {
    const own = alike.filter((placed) => !isFromClang(placed));
    const kept = alike.filter(
      (placed) => !isFromClang(placed) || !own.some((other) => isError(other) || !isError(placed)),
    );
    return [...new Map(kept.map((placed) => [placed.finding.problem, placed])).values()];
  });
}
