import { shellQuote, shellQuoteAll } from '../../../../common/src/shellQuote';
import { RunError } from '../errors';
import type { FileEntry, FileRange, HostFiles } from './host';
import type { Shell } from './shell';

const entriesOf = (folder: string): string => `${folder}/* ${folder}/.[!.]* ${folder}/..?*`;

/** Files behind a shell. Starting a process is slow on a small or emulated machine, so each request starts few. */
export class ShellFiles implements HostFiles {
  readonly areAtHand = false;
  /** /var/tmp outlives a reboot, which /tmp often does not. */
  readonly scratchParent = '/var/tmp';

  constructor(private readonly shell: Shell) {}

  async exist(paths: string[]): Promise<boolean[]> {
    const { output } = await this.shell.ask(`for file in ${shellQuoteAll(paths)}; do [ -e "$file" ]; printf $?; done`);
    return paths.map((_, index) => output.toString('latin1', index, index + 1) === '0');
  }

  async sizes(paths: string[]): Promise<(number | undefined)[]> {
    const { output } = await this.shell.ask(`set --
      for file in ${shellQuoteAll(paths)}; do
        if [ -e "$file" ]; then printf y; set -- "$@" "$file"; else printf n; fi
      done
      echo; [ $# = 0 ] || stat -L -c %s -- "$@"`);
    const [found, ...sizes] = output.toString().split('\n');
    return paths.map((_, index) => (found[index] === 'y' ? Number(sizes.shift() ?? 0) : undefined));
  }

  async names(folder: string): Promise<string[]> {
    const { output } = await this.shell.ask(
      `for file in ${entriesOf(shellQuote(folder))}; do [ -e "$file" ] && printf '%s\\0' "\${file##*/}"; done`,
    );
    return output.toString().split('\0').slice(0, -1);
  }

  async search(folder: string, names: string[]): Promise<FileEntry[]> {
    const { output } = await this.shell.ask(`walk() {
        for file; do
          if [ -f "$file" ]; then printf '%s\\0' "$file"
          elif [ -d "$file" ] && [ ! -L "$file" ]; then walk ${entriesOf('"$file"')}; fi
        done
      }
      walk ${shellQuoteAll(names.map((name) => `${folder}/${name}`))}`);
    const paths = output.toString().split('\0').slice(0, -1);
    const entries: FileEntry[] = [];
    for (let start = 0; start < paths.length; start += 200) {
      const batch = paths.slice(start, start + 200);
      const reply = await this.shell.ask(`stat -L -c '%s %y' -- ${shellQuoteAll(batch)} 2>&1`);
      if (reply.status) throw new RunError('failed', `Cannot read ${folder} on the target: ${reply.output}`.trim());
      const versions = reply.output.toString().split('\n');
      for (const [index, path] of batch.entries()) {
        entries.push({
          name: path.slice(folder.length + 1),
          size: parseInt(versions[index]),
          version: versions[index],
        });
      }
    }
    return entries;
  }

  async read(ranges: FileRange[]): Promise<Buffer[]> {
    return (await this.readTogether(ranges)) ?? Promise.all(ranges.map((range) => this.readOne(range)));
  }

  async write(path: string, text: string): Promise<void> {
    await this.change(`write ${path}`, `printf %s ${shellQuote(text)} 2>&1 >${shellQuote(path)}`);
  }

  async makeFolders(paths: string[]): Promise<void> {
    await this.change(`make ${paths[0]}`, `mkdir -m 700 -- ${shellQuoteAll(paths)} 2>&1`);
  }

  async remove(path: string): Promise<void> {
    await this.change(`remove ${path}`, `rm -rf -- ${shellQuote(path)} 2>&1`);
  }

  private async change(what: string, script: string): Promise<void> {
    const { status, output } = await this.shell.ask(script);
    if (status) throw new RunError('failed', `Cannot ${what} on the target: ${output}`.trim());
  }

  /** Reads the beginnings of several files with one process. Undefined if that cannot give exactly those. */
  private async readTogether(ranges: FileRange[]): Promise<Buffer[] | undefined> {
    if (!ranges.length || ranges.some(({ offset }) => offset > 0)) return undefined;
    const longest = Math.max(...ranges.map(({ length }) => length));
    const paths = shellQuoteAll(ranges.map(({ path }) => path));
    const { status, output } = await this.shell.ask(`head -q -c ${longest} -- ${paths}`);
    // No file is shorter than its range, so the total is right only if none has grown past it.
    if (status || output.length !== ranges.reduce((sum, { length }) => sum + length, 0)) return undefined;
    let at = 0;
    return ranges.map(({ length }) => output.subarray(at, (at += length)));
  }

  private async readOne({ path, offset, length }: FileRange): Promise<Buffer> {
    return (await this.shell.ask(`tail -c +${offset + 1} ${shellQuote(path)} | head -c ${length}`)).output;
  }
}
