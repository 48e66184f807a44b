// Finds and starts the programs that preflight needs. None may come with the commits that it judges.
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { isUnder } from '../meson/targets';
import { realDisk } from '../workspace/disk';
import { ask } from '../workspace/git';

const MOST_SECONDS = 120;
const MOST_OUTPUT = 1 << 22;

export interface Outcome {
  /** Null if it was killed. */
  status: number | null;
  output: string;
}

export class Programs {
  /** `foreign` are the real paths of the checkout and the build, and `scratch` a private folder. */
  constructor(
    private readonly foreign: string[],
    readonly scratch: string,
    private readonly signal?: AbortSignal,
  ) {}

  /** A name on the PATH, or an absolute path. Undefined also for one that lies in a foreign folder, or that git tracks. */
  find(name: string): string | undefined {
    const candidates = name.includes('/') ? [name] : this.searchPath().map((folder) => path.join(folder, name));
    return candidates.find((file) => {
      const real = realDisk.realPath(file);
      if (!this.isOwn(file) || !isExecutable(real)) return false;
      return !name.includes('/') || !ask(path.dirname(real), 'ls-files', '--', path.basename(real));
    });
  }

  private isOwn(file: string): boolean {
    const real = path.join(realDisk.realPath(file), '/');
    return path.isAbsolute(file) && !file.startsWith('/proc/') && !this.foreign.some((folder) => isUnder(real, folder));
  }

  private searchPath(): string[] {
    return (process.env.PATH ?? '').split(':').filter((folder) => this.isOwn(folder));
  }

  /** Runs in the scratch folder, outside any repository, and with messages in English. */
  run(program: string, args: string[], input = ''): Promise<Outcome> {
    const { signal, scratch } = this;
    signal?.throwIfAborted();
    const own = Object.entries(process.env).filter(([name]) => !/^(?:GIT_|(?:SUNPRO_)?DEPENDENCIES)/.test(name));
    const env = { ...Object.fromEntries(own), PATH: this.searchPath().join(':'), LC_ALL: 'C', TMPDIR: scratch };
    // A compiler has children of its own, which have to end with it.
    const child = spawn(program, args, { cwd: scratch, env, detached: true });
    const kill = (): void => {
      try {
        process.kill(-child.pid!, 'SIGKILL');
      } catch {
        // It has ended.
      }
    };
    const timer = setTimeout(kill, MOST_SECONDS * 1000);
    signal?.addEventListener('abort', kill);
    let output = '';
    for (const stream of [child.stdout, child.stderr])
      stream.setEncoding('utf8').on('data', (text: string) => (output += output.length < MOST_OUTPUT ? text : ''));
    child.stdin.on('error', () => undefined).end(input);
    return new Promise<Outcome>((resolve) => {
      child.on('error', (error) => resolve({ status: null, output: error.message }));
      child.on('close', (status) => resolve({ status, output }));
    }).finally(() => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', kill);
    });
  }
}

function isExecutable(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}

/** Why a program gave nothing that could be read. */
export function failureOf({ status, output }: Outcome): string {
  return (
    output.trim().split('\n')[0] ||
    (status === null ? `it was killed, or took over ${MOST_SECONDS} seconds` : `status ${status}`)
  );
}
