import { defineRule } from '../rule';

/** `preflight/checkpatch.ts` reports it. */
export const checkpatch = defineRule({
  code: 'checkpatch',
  severity: 'warning',
  summary: "The kernel's `checkpatch.pl` objects to a commit",
  explanation:
    "Only [`preflight`](preflight.md) reports this. IGT follows the kernel's coding style, and asks authors to run " +
    "that script. The message ends with the script's own name for the remark.",
  fixByHand: 'follow the message, unless the code reads better as it is.',
});
