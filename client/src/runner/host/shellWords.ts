import { shellQuote, shellQuoteAll } from '../../../../common/src/shellQuote';
import { type Command, GRACE_SECONDS, HIDDEN_VARIABLES, RUN_VARIABLE } from './host';

/** A line of shell that becomes the command, as part of a run. `env` sets the variables: a shell would rewrite IFS. */
export function commandLine({ argv, cwd, env }: Command, mark: string, envOptions = ''): string {
  const variables = Object.entries({ ...env, [RUN_VARIABLE]: mark }).map(([name, value]) => `${name}=${value}`);
  // env would take a program whose path holds "=" for one more variable.
  const program = argv[0].includes('=') ? ['nice', '-n', '0', ...argv] : argv;
  const words = [...HIDDEN_VARIABLES.flatMap((name) => ['-u', name]), ...variables, ...program];
  return `${cwd ? `cd ${shellQuote(cwd)} && ` : ''}exec env ${envOptions} ${shellQuoteAll(words)}`;
}

/**
 * Shell functions for the processes whose mark starts with MARK.
 *
 * - `signal_run SIGNAL MARK [PID]` signals all but PID, and fails if there are none.
 * - `kill_run MARK [PID]` gives them half a second, and kills them and whatever they start meanwhile.
 * - `end_run MARK` lets their exit handlers run first, for as long as the runner would. A runner passes the signal on,
 *   and a second one would end those handlers. So where there is a runner, only that is signalled.
 */
export const PROCESS_FUNCTIONS = `
signal_run() {
  ids=
  for file in $(grep -ls "${RUN_VARIABLE}=$2" /proc/[0-9]*/environ); do
    file=\${file#/proc/}
    [ "\${file%/*}" = "$3" ] || ids="$ids \${file%/*}"
  done
  [ -n "$ids" ] && { kill -s $1 $ids; true; }
} </dev/null >/dev/null 2>&1
kill_run() {
  signal_run TERM "$@" || return
  sleep 0.5 || sleep 1
  signal_run KILL "$@" && signal_run KILL "$@"
}
end_run() {
  signal_run 0 "$1" || return
  runners=
  for id in $ids; do
    read -r name </proc/$id/comm && case $name in igt_runner | igt_resume) runners="$runners $id" ;; esac
  done
  kill -s QUIT \${runners:-$ids}
  left=${GRACE_SECONDS}
  while [ $((left -= 1)) -ge 0 ] && signal_run 0 "$1"; do sleep 1; done
  kill_run "$1"
} </dev/null >/dev/null 2>&1
`;
