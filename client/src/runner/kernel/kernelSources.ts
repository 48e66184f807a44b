// Leads from a kernel's trace to its source, with the binutils that built it.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { isClean, type SourceLocation, type StackEntry, type TestResult } from '../result';
import { framesIn, type KernelFrame, KUNIT_FAILURE, placeIn } from './trace';

const TOOL_MILLISECONDS = 20_000;
/** What prints a trace or panics, rather than what went wrong. */
const REPORTING = /^(dump_stack|show_stack|v?panic|nmi_panic|__warn|warn_slowpath)/;

const linesOf = (path: string): string[] => (existsSync(path) ? readFileSync(path, 'utf8').split('\n') : []);

export class KernelSources {
  private readonly outputs = new Map<string, string>();

  constructor(private readonly buildTree: string) {}

  /** Adds the calls of the kernel's trace to a result, and its place unless the test's own assertion says more. */
  apply<T extends TestResult>(result: T): T {
    if (isClean(result.result)) return result;
    const frames = framesIn(result.message);
    const lines = this.linesByDebugInfo(frames);
    const stack = frames.map((frame): StackEntry => {
      const name = frame.module ? `${frame.symbol} [${frame.module}]` : frame.symbol;
      return { function: name, location: lines.get(frame) ?? this.definitionOf(frame) };
    });
    const named = this.local(placeIn(result.message));
    const innermost = stack.find((entry) => entry.location && !REPORTING.test(entry.function))?.location;
    const location = KUNIT_FAILURE.test(result.message)
      ? (named ?? result.location)
      : (result.location ?? named ?? innermost);
    return {
      ...result,
      ...(location && { location }),
      ...(stack.length && { stack: [...stack, ...(result.stack ?? [])] }),
    };
  }

  /** A build with O= has a link to its source. */
  private local(place: SourceLocation | undefined): SourceLocation | undefined {
    const roots = [this.buildTree, join(this.buildTree, 'source')];
    const path = place && roots.map((root) => resolve(root, place.path)).find((each) => existsSync(each));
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

  private linesByDebugInfo(frames: KernelFrame[]): Map<KernelFrame, SourceLocation | undefined> {
    const found = new Map<KernelFrame, SourceLocation | undefined>();
    for (const module of new Set(frames.map((frame) => frame.module))) {
      const file = this.pathOf(module ? `${this.moduleStem(module)}.ko` : 'vmlinux');
      const symbols = this.tool('objdump', '-t', file);
      const known = frames.flatMap((frame) => {
        // Each section of a module starts at 0, and addr2line takes the first.
        const line = new RegExp(
          `^([\\da-f]+) .* F \\.text\\t\\S+ (?:\\.hidden )?${frame.symbol.replaceAll('.', '\\.')}$`,
          'm',
        );
        const start = frame.module === module && line.exec(symbols)?.[1];
        return start ? { frame, address: BigInt(`0x${start}`) + BigInt(frame.offset - (frame.isExact ? 0 : 1)) } : [];
      });
      if (!known.length) continue;
      const addresses = known.map(({ address }) => address.toString(16));
      const answers = this.tool('addr2line', '-e', file, ...(module ? ['-j', '.text'] : []), ...addresses).split('\n');
      for (const [index, { frame }] of known.entries()) {
        const [, path, line] = /^(.+):([1-9]\d*)/.exec(answers[index] ?? '') ?? [];
        if (path) found.set(frame, this.local({ path, line: Number(line) }));
      }
    }
    return found;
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
