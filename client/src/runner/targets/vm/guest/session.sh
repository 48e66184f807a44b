# shellcheck shell=sh
# Usage: session.sh terminal ROWS COLUMNS [COMMAND...]
#        session.sh streams OUT ERR STATUS [COMMAND...]
# Runs a user's command, or else a shell: on the second serial port, or with its output appended to two files.
# A "+" tells the host that the port for input is open.

echo 0 >/proc/self/oom_score_adj
if [ "$1" = terminal ]; then
  rows=$2 columns=$3
  shift 3
  [ $# -gt 0 ] || set -- "$(command -v bash || echo sh)"
  # The first terminal that a session's leader opens becomes its own.
  exec <>/dev/ttyS1 >&0 2>&0
  stty sane clocal iutf8 115200 rows "$rows" cols "$columns"
  printf +
  trap : INT QUIT
  env -- "$@"
  status=$?
  # stty waits until the port has sent everything.
  stty sane
  exit $status
fi

out=$2 err=$3 ended=$4
shift 4
[ $# -gt 0 ] || set -- "$(command -v bash || echo sh)"
exec 5<>/dev/igt-gdb
printf + >&5
# The command gets pipes: it could not open the port again as /dev/stdin, and opening /dev/stdout would empty a file.
cat <&5 | {
  {
    env -- "$@" 4>&- 5>&-
    echo $? >"$ended"
  } 2>&1 >&4 | cat >>"$err" 4>&-
} 4>&1 | {
  cat >>"$out"
  echo >>"$ended"
}
