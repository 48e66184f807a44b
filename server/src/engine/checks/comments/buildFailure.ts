import { defineRule } from '../rule';

/** `withBuildOutcome` reports it, after the other rules have run. */
export const buildFailure = defineRule({
  code: 'build-failure',
  severity: 'error',
  summary: "IGT's script fails on this file for a reason that has no code of its own",
  explanation:
    "Each file is also read exactly as IGT's script reads it, and the result decides the severity of the other " +
    'findings in its comments. If the build would fail, the warning that causes this becomes an error. If it ' +
    'would pass, errors become warnings, except for mandatory fields. This code is for a failure that no other ' +
    'finding explains, such as a comment that IGT sees and the compiler does not.',
  example: {
    language: 'c',
    text: `
/**
 * Opens the first card. */
static const char *usage = R"(
Category: the part to test
)";`,
  },
  fixByHand: 'follow the message. Most often a comment above does not end with `*/` alone on its line.',
});
