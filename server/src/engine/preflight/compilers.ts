// Runs gcc or clang on one file, and reads what it says.
import path from 'node:path';
import { getOrSet } from '../text/collections';
import { failureOf, type Programs } from './programs';

export interface Compiler {
  program: string;
  isClang: boolean;
}

export interface Complaint {
  /** As the compiler names it. */
  file: string;
  line: number;
  /** gcc counts a tab as up to eight columns, and clang as one. */
  column: number;
  severity: 'error' | 'warning';
  message: string;
}

const NAME = /^((?:\w[\w.]*-)*)(?:cc|gcc|clang)(?:-[\d.]+)?$/;
const NATIVE = { x64: 'x86_64-', arm64: 'aarch64-' }[process.arch as string];

export class Compilers {
  private readonly known = new Map<string, Promise<Compiler[]>>();

  constructor(private readonly programs: Programs) {}

  /** The one that a build names, and then clang. Empty if the first may not be run. */
  for(named: string): Promise<Compiler[]> {
    return getOrSet(this.known, named, async () => {
      const [, machine] = NAME.exec(path.basename(named)) ?? [];
      const program = machine === undefined ? undefined : this.programs.find(named);
      if (!program) return [];
      const isClang = /clang/.test((await this.programs.run(program, ['--version'])).output);
      // This machine's clang would read another machine's headers wrongly.
      const clang =
        isClang || (machine && !(NATIVE && machine.startsWith(NATIVE))) ? undefined : this.programs.find('clang');
      return [{ program, isClang }, ...(clang ? [{ program: clang, isClang: true }] : [])];
    });
  }

  /** A text says why there is no verdict. */
  async compile({ program, isClang }: Compiler, flags: string[], file: string): Promise<Complaint[] | string> {
    // gcc finds a missing return and an unused function only when it makes code.
    const own = isClang
      ? [
          '-fsyntax-only',
          '-fno-caret-diagnostics',
          '-fno-crash-diagnostics',
          '-Qunused-arguments',
          '-Wno-unknown-warning-option',
        ]
      : ['-S', '-o', '/dev/null', '-fno-diagnostics-show-caret'];
    const outcome = await this.programs.run(program, [...flags, ...own, '-fdiagnostics-color=never', file]);
    const complaints = complaintsIn(outcome.output);
    return outcome.status === 0 || complaints.some(({ severity }) => severity === 'error')
      ? complaints
      : failureOf(outcome);
  }
}

function complaintsIn(output: string): Complaint[] {
  const complaints: Complaint[] = [];
  let isOfLast = false;
  for (const text of output.split('\n')) {
    const [, file, line, column, kind, message] =
      /^(\/.+?):(\d+):(?:(\d+):)? (?:fatal )?(error|warning|note): (.*)/.exec(text) ?? [];
    if (!kind) continue;
    const place = { file: path.normalize(file), line: Number(line), column: Number(column ?? 1) };
    if (kind !== 'note') complaints.push({ ...place, severity: kind as Complaint['severity'], message });
    // gcc points into a macro, and then at each use on the way out. Any other note is about another place.
    isOfLast = kind !== 'note' || (isOfLast && /^in (?:expansion|definition) of macro/.test(message));
    if (isOfLast && message.startsWith('in expansion')) Object.assign(complaints.at(-1)!, place);
  }
  return complaints;
}
