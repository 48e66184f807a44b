import { posix } from 'node:path';
import { dynamicPart, subtestPart } from '../../../../common/src/names';
import { type Command, type Host, RUN_VARIABLE, succeeds } from '../host/host';
import type { Job } from '../jobs';
import { type Setup, workDirOf } from '../setup';

/** The binary and its arguments, as the runner would start it. */
export function testArguments({ layout, target, args = [] }: Setup, { binary, subtests }: Job): string[] {
  const option = (name: string, partOf: (subtestName: string) => string | undefined): string[] => {
    const values = [...new Set(subtests.map(partOf).filter(Boolean))];
    return values.length ? [name, values.join(',')] : [];
  };
  return [
    posix.join(layout.testRoot, binary),
    ...option('--run-subtest', subtestPart),
    ...option('--dynamic-subtest', dynamicPart),
    ...(target.hooks ?? []).flatMap((hook) => ['--hook', hook]),
    ...args,
  ];
}

/** Makes commands whose output comes line by line: away from a terminal, the C library would hold it back. */
export async function promptCommands(host: Host, setup: Setup): Promise<(argv: string[]) => Command> {
  const cwd = workDirOf(setup);
  if (!(await succeeds(host, 'stdbuf', '-oL', 'true'))) return (argv) => ({ argv, cwd, env: setup.env });
  // stdbuf preloads a library, which a build with AddressSanitizer would refuse.
  const sanitizer = setup.env.ASAN_OPTIONS ?? (host.isLocal ? process.env.ASAN_OPTIONS : undefined);
  const env = { ...setup.env, ASAN_OPTIONS: ['verify_asan_link_order=0', sanitizer].filter(Boolean).join(':') };
  return (argv) => ({ argv: ['stdbuf', '-oL', ...argv], cwd, env });
}

/**
 * Gives a command pipes for its output, as the runner does. A script that writes to /dev/stderr opens that anew, which
 * would empty a file. A daemon may keep the pipes open, so they are waited for only briefly.
 */
const THROUGH_PIPES = `
pipes=$(mktemp -d) && mkfifo "$pipes/out" "$pipes/err" || exec "$@"
trap '' QUIT INT
cat "$pipes/out" & out=$!
cat "$pipes/err" >&2 & err=$!
trap : QUIT INT
exec 3>"$pipes/out" 4>"$pipes/err" 2>/dev/null
rm -r "$pipes"
(exec "$@" >&3 2>&4 3>&- 4>&-)
status=$?
exec 3>&- 4>&-
(for n in 1 2 3 4 5 6 7 8 9 10; do env -u ${RUN_VARIABLE} sleep 0.5; done; kill $out $err) &
wait $out $err
kill $!
exit $status`;

export function throughPipes(command: Command): Command {
  return { ...command, argv: ['sh', '-c', THROUGH_PIPES, 'sh', ...command.argv] };
}
