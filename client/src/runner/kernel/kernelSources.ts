// Leads from a kernel's trace to its source, with the binutils that built it.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { basename, join, relative, resolve } from 'node:path';
import { isClean, type SourceLocation, type StackEntry, type TestResult } from '../result';
import { framesIn, type KernelFrame, KUNIT_FAILURE, placeIn } from './trace';

const TOOL_MILLISECONDS = 20_000;
/** Locks, lists, allocators and the like. When one of them complains or crashes, its caller has nearly always erred. */
const HELPERS = /^(?:include|arch|lib|mm|kernel\/(?:locking|sched|rcu|time))\//;

const linesOf = (path: string): string[] => (existsSync(path) ? readFileSync(path, 'utf8').split('\n') : []);

export class KernelSources {
  private readonly outputs = new Map<string, string>();

  /** A build with O= has a link to its source. */
  private readonly roots: string[];

  constructor(private readonly buildTree: string) {
    this.roots = [buildTree, join(buildTree, 'source')].filter(existsSync).map((root) => realpathSync(root));
  }

  /** Adds the calls of the kernel's trace to a result, and its place unless the test's own assertion says more. */
  apply<T extends TestResult>(result: T): T {
    if (isClean(result.result)) return result;
    const frames = framesIn(result.message);
    const lines = this.linesByDebugInfo(frames);
    const stack = frames.map((frame, at): StackEntry => {
      const name = frame.module ? `${frame.symbol} [${frame.module}]` : frame.symbol;
      return { function: name, location: lines[at] ?? this.definitionOf(frame) };
    });
    const named = this.local(placeIn(result.message));
    // A module from another tree has no source here, and its callers are not to blame.
    const foreign = frames.findIndex(({ module }, at) => module && !stack[at].location);
    const places = [named, ...stack.slice(0, foreign < 0 ? undefined : foreign).map((entry) => entry.location)];
    const location = KUNIT_FAILURE.test(result.message)
      ? (named ?? result.location)
      : (result.location ?? this.faultyAmong(places));
    return {
      ...result,
      ...(location && { location }),
      ...(stack.length && { stack: [...stack, ...(result.stack ?? [])] }),
    };
  }

  /** `places` go from the innermost call outwards. */
  private faultyAmong(places: (SourceLocation | undefined)[]): SourceLocation | undefined {
    const known = places.filter((place) => place !== undefined);
    return known.find(({ path }) => !this.roots.some((root) => HELPERS.test(relative(root, path)))) ?? known[0];
  }

  private local(place: SourceLocation | undefined): SourceLocation | undefined {
    const path = place && this.roots.map((root) => resolve(root, place.path)).find((each) => existsSync(each));
    return path ? { path: realpathSync(path), line: place.line } : undefined;
  }

  /** Absolute, so that no word from the tree's files can be taken for an option. */
  private pathOf(name: string): string {
    return resolve(this.buildTree, name);
  }

  private tool(...argv: string[]): string {
    const key = argv.join('\0');
    if (!this.outputs.has(key)) {
      // With that variable, binutils would ask a server about the file.
      const env = { ...process.env, DEBUGINFOD_URLS: undefined };
      const options = { cwd: '/', env, maxBuffer: 256_000_000, timeout: TOOL_MILLISECONDS };
      this.outputs.set(key, spawnSync(argv[0], argv.slice(1), options).stdout?.toString() ?? '');
    }
    return this.outputs.get(key) ?? '';
  }

  /** The module's path in the build tree, without an ending. */
  private moduleStem(module: string): string | undefined {
    return linesOf(join(this.buildTree, 'modules.order'))
      .map((line) => line.replace(/\.k?o$/, ''))
      .find((stem) => basename(stem).replaceAll('-', '_') === module);
  }

  /** The arguments that addr2line needs for a frame's file, and the frame's address in there. */
  private addressOf({ symbol, offset, module, isExact }: KernelFrame): { file: string[]; address: string } | undefined {
    const path = this.pathOf(module ? `${this.moduleStem(module)}.ko` : 'vmlinux');
    const definition = new RegExp(
      `^([\\da-f]+) .* F (\\S+)\\t\\S+ (?:\\.hidden )?${symbol.replaceAll('.', '\\.')}$`,
      'm',
    );
    const [, start, section] = definition.exec(this.tool('objdump', '-t', path)) ?? [];
    if (!start) return undefined;
    const address = (BigInt(`0x${start}`) + BigInt(offset - (isExact ? 0 : 1))).toString(16);
    // Each section of a module starts at 0.
    return { file: ['-e', path, ...(module ? [`--section=${section}`] : [])], address };
  }

  /** Of the functions that were inlined at a frame, this takes the innermost that is no helper. */
  private linesByDebugInfo(frames: KernelFrame[]): (SourceLocation | undefined)[] {
    const questions = frames.map((frame) => this.addressOf(frame));
    return questions.map((own) => {
      if (!own) return undefined;
      // addr2line is slow to start on a kernel, so one call, which `tool` remembers, answers for all frames of a file.
      const addresses = questions.flatMap((each) => (each?.file.join() === own.file.join() ? each.address : []));
      const answers = this.tool('addr2line', '-a', '-i', ...own.file, ...addresses).split(/^0x.*\n/m);
      const places = [...(answers[addresses.indexOf(own.address) + 1] ?? '').matchAll(/^(.+):([1-9]\d*)/gm)];
      return this.faultyAmong(places.map(([, path, line]) => this.local({ path, line: Number(line) })));
    });
  }

  /** Without debug information: the start of the function, in the source of the object file that defines it. */
  private definitionOf({ symbol, module }: KernelFrame): SourceLocation | undefined {
    const stem = module && this.moduleStem(module);
    const objects = module
      ? linesOf(join(this.buildTree, `${stem}.mod`))
          .join(' ')
          .trim()
          .split(' ')
      : ['vmlinux.a'];
    const table = this.tool('nm', '-A', '--defined-only', ...objects.map((name) => this.pathOf(name)));
    const definition = new RegExp(`([^\\s:]+)\\.o:[\\da-f]+ [tTW] ${symbol.replaceAll('.', '\\.')}$`, 'm');
    const end = table.indexOf(` ${symbol}\n`);
    const [, object] = (end >= 0 && definition.exec(table.slice(Math.max(0, end - 1000), end + 300))) || [];
    const source = object ? this.local({ path: `${object}.c`, line: 1 }) : undefined;
    if (!source) return undefined;
    const heading = new RegExp(`^(?:\\w.*[ *])?${symbol.split('.')[0]}\\((?!.*;$)`);
    const index = linesOf(source.path).findIndex((line) => heading.test(line));
    return index < 0 ? undefined : { ...source, line: index + 1 };
  }
}
