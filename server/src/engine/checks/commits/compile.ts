import { defineRule } from '../rule';

/** `preflight/compilation.ts` reports it. */
export const compile = defineRule({
  code: 'compile',
  severity: 'error',
  summary: 'The compiler objects to a commit',
  explanation:
    'Only [`preflight`](preflight.md) reports this. It is an error or a warning as the compiler says, with the flags ' +
    'of your build. IGT wants each commit to build, so a later commit does not make up for it.',
  fixByHand: 'amend the commit that is named, as with `git commit --fixup` and `git rebase --autosquash`.',
});
