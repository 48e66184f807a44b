// The shell command that runs some tests from a build, for copying and for editors that run it in a terminal.
import path from 'node:path';
import { splitName } from '../../../../common/src/names';
import { readableCommand } from '../../../../common/src/shellQuote';
import { groupBy, unique } from '../../engine/text/collections';
import type { Folder } from '../folder';

/** One command for each binary. Without a build, the paths are those that `meson setup build` will give. */
export function terminalCommand(folder: Folder, tests: string[], debug = false): string {
  const build = folder.shownPath(folder.engine.buildDir ?? path.join(folder.engine.root, 'build'));
  // `--dynamic-subtest` holds for every subtest of a command, so only those with the same dynamic part share one.
  const jobs = groupBy(tests.map(splitName), ({ binary, dynamic }) => `${binary} ${dynamic ?? ''}`);
  const commands = [...jobs.values()].map((names) => {
    const [{ binary, dynamic }] = names;
    const subtests = unique(names.map(({ subtest }) => subtest));
    return [
      ...(debug ? ['gdb', '--args'] : []),
      path.join(build, 'tests', binary),
      ...(subtests.every(Boolean) ? ['--run-subtest', subtests.join(',')] : []),
      ...(dynamic ? ['--dynamic-subtest', dynamic] : []),
    ];
  });
  return commands.map(readableCommand).join('; ');
}
