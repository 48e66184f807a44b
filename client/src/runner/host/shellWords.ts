import { type Command, HIDDEN_VARIABLES, RUN_VARIABLE } from './host';

/** One word for a POSIX shell. Nothing is special between single quotes, which is why no library is needed. */
export function quote(word: string): string {
  return `'${word.replaceAll("'", `'\\''`)}'`;
}

export function quoteAll(words: string[]): string {
  return words.map(quote).join(' ');
}

/** The arguments of `env` that run a command as part of a run. A shell would rewrite variables such as IFS. */
export function envArguments({ argv, env }: Command, runId: string): string[] {
  const variables = Object.entries({ ...env, [RUN_VARIABLE]: runId }).map(([name, value]) => `${name}=${value}`);
  // env would take a program whose path holds "=" for one more variable.
  const program = argv[0].includes('=') ? ['nice', '-n', '0', ...argv] : argv;
  return [...HIDDEN_VARIABLES.flatMap((name) => ['-u', name]), ...variables, ...program];
}

/** Defines `sweep RUN_ID [PID]`, which ends the processes of a run, gently at first, sparing PID. */
export const SWEEP_FUNCTION = `
sweep() {
  for signal in TERM KILL KILL; do
    ids=$(grep -ls "${RUN_VARIABLE}=$1" /proc/[0-9]*/environ | cut -d/ -f3 | grep -vx "\${2:-none}" | sort -n)
    [ -n "$ids" ] || break
    kill -s $signal $ids
    [ $signal = KILL ] || sleep 0.5 || sleep 1
  done </dev/null >/dev/null 2>&1
}
`;
