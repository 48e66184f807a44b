// `preflight` beside building each commit. Both work in an overlay, which leaves the checkout and its build as they are.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { faster } from './figures.mjs';
import { CLI, run, testFiles } from './programs.mjs';

const COMMITS = 5;
const SCRIPT = `set -e
igt=$1 build=$2 node=$3 cli=$4; shift 4
mount -t overlay overlay -o "lowerdir=$igt,upperdir=$PWD/upper,workdir=$PWD/work" "$igt"
cd "$igt"
# A history of its own, since a partial clone may lack objects that a commit needs.
git ls-files >.files; rm -rf .git; git init -q; git add -f --pathspec-from-file=.files
git commit -qm Before
timed() { start=$(date +%s%N); "$@" >&2; echo $((($(date +%s%N) - start) / 1000000)); }
for file; do echo 'int changed_for_the_benchmark;' >>"$file"; git commit -qsm "$file: Add a variable" "$file"; done
ninja -C "$build" >&2
timed "$node" "$cli" preflight --since HEAD~$# --build "$build"
timed git rebase -x "ninja -C '$build'" HEAD~$#`;

export function* series({ igt, build, scratch }) {
  if (!build.startsWith(`${igt}/`)) return yield ['Left out, as the build is outside the checkout', '', '', '', ''];
  for (const folder of ['upper', 'work']) mkdirSync(join(scratch, folder));
  const tests = testFiles(igt, /^tests\/kms_\w+\.c$/);
  const files = tests.filter((_, at) => (at * COMMITS) % tests.length < COMMITS);
  const config = [
    ['safe.directory', igt],
    ['user.name', 'a'],
    ['user.email', 'a@example.org'],
    ['commit.gpgSign', 'false'],
  ];
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, GIT_CONFIG_COUNT: config.length };
  for (const [at, [key, value]] of config.entries())
    Object.assign(env, { [`GIT_CONFIG_KEY_${at}`]: key, [`GIT_CONFIG_VALUE_${at}`]: value });
  const shell = ['sh', '-c', SCRIPT, 'sh', igt, build, process.execPath, CLI, ...files];
  const { status, stdout, stderr } = run(scratch, 'unshare', [process.getuid() ? '-rm' : '-m', ...shell], { env });
  if (status) throw new Error(`The series failed: ${stderr.slice(-1000)}`);
  const [ours, theirs] = stdout.trim().split('\n').map(Number);
  yield faster(`preflight of ${COMMITS} one-test commits, against "git rebase -x ninja"`, ours, theirs, 5);
}
