// Which tests a launch means: its `tests` and its `testlist`, less what its `blocklists` block.
import { resolve } from 'node:path';
import { withoutDynamic } from '../../../../common/src/names';
import { Pattern, type PatternFault } from '../../../../common/src/patterns/pattern';
import { messageOf, RunError } from '../errors';
import { parseTestName } from '../jobs';
import { listLines, readUserFile } from '../userFile';
import type { LaunchArguments } from './attributes';

/** igt_runner passes over a line that is no name. Here it is refused, since the user meant something by it. */
export function readTestlist(path: string, bytes = readUserFile(path, 'the testlist', 'bad-launch')): string[] {
  const names = listLines(bytes).map(({ number, text }) => {
    const [name] = text.split(/\s/, 1);
    try {
      parseTestName(name);
    } catch (error) {
      throw new RunError('bad-launch', `${path}:${number}: ${messageOf(error)}`);
    }
    return name;
  });
  if (!names.length) throw new RunError('bad-launch', `The testlist ${path} names no test.`);
  return names;
}

function describeFault(fault: PatternFault): string {
  if (fault.kind === 'invalid') return `is not a valid regular expression (${fault.reason})`;
  if (fault.kind === 'foreign')
    return 'has syntax that only igt_runner can match. Pass this list with -b in "runnerArgs"';
  return fault.kind === 'long' ? 'is too long' : 'takes too long to match';
}

interface BlockLine {
  place: string;
  pattern: Pattern;
  /** DRM CI's `*-skips.txt` is matched against names without `igt@`. */
  isShort: boolean;
}

export class Selection {
  private readonly lines: BlockLine[];

  constructor(private readonly launch: LaunchArguments) {
    this.lines = (launch.blocklists ?? []).flatMap((given) => {
      const path = this.pathOf(given);
      return listLines(readUserFile(path, 'the blocklist', 'bad-launch')).map(({ number, text }) => ({
        place: `${path}:${number}`,
        pattern: new Pattern(text, { ignoreCase: true }),
        isShort: path.endsWith('-skips.txt'),
      }));
    });
  }

  /** If so, a name with wildcards has to be spelled out before it can be judged. */
  get blocks(): boolean {
    return this.lines.length > 0;
  }

  /** Each once, in order, and not blocked. Bare binaries and wildcards stay as they are. */
  requested(): string[] {
    const { tests = [], testlist } = this.launch;
    return this.someOf([...new Set([...tests, ...(testlist ? readTestlist(this.pathOf(testlist)) : [])])]);
  }

  /** Those of the tests that no line blocks. Throws if that leaves none. */
  someOf(tests: string[]): string[] {
    const kept = this.unblocked(tests);
    if (kept.length || !tests.length) return kept;
    throw new RunError('bad-launch', 'Nothing was run: the blocklists block every chosen test.');
  }

  /** Throws for a line that cannot be matched: a test that it was meant to keep out must not run. */
  unblocked(tests: string[]): string[] {
    const full = [...new Set([...tests, ...tests.map(withoutDynamic)])];
    const short = full.map((name) => name.slice('igt@'.length));
    const blocked = new Set<string>();
    for (const { place, pattern, isShort } of this.lines) {
      for (const at of pattern.positionsIn([isShort ? short : full])[0] ?? []) blocked.add(full[at]);
      const { fault } = pattern;
      if (fault) throw new RunError('bad-launch', `Nothing was run: the pattern at ${place} ${describeFault(fault)}.`);
    }
    return tests.filter((test) => !blocked.has(test) && !blocked.has(withoutDynamic(test)));
  }

  private pathOf(given: string): string {
    return resolve(this.launch.cwd ?? '.', given);
  }
}
