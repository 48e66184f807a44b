/** A call as a message quotes it: on one line, and not too long. */
export function quote(call: string): string {
  const line = call.replace(/\s+/g, ' ');
  return `\`${line.length > 60 ? `${line.slice(0, 56)}...)` : line}\``;
}

const IN_MAIN = {
  skip: 'stands outside any fixture or subtest, where libigt aborts instead of skipping. Move it into an igt_fixture.',
  fail: 'stands outside any fixture or subtest, where libigt aborts instead of failing. Move it into an igt_fixture.',
  maySkip:
    'stands outside any fixture or subtest. When its check calls for a skip, libigt aborts instead. Move it into an igt_fixture.',
  mayFail:
    'stands outside any fixture or subtest. When its check fails, libigt aborts instead of failing a subtest. Move it into an igt_fixture.',
  dynamic: 'stands outside any subtest. Put it inside an igt_subtest_with_dynamic.',
  fork: 'stands outside any subtest, where libigt refuses to fork. Move it into a subtest, or use igt_fork_helper.',
};

export function misplacedInMain(call: string, what: keyof typeof IN_MAIN | 'multiFork'): string {
  return `${quote(call)} ${IN_MAIN[what === 'multiFork' ? 'fork' : what]}`;
}
