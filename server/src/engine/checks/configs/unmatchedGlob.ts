import { quote } from '../../../../../common/src/words';
import type { ConfigContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const unmatchedGlob = defineRule({
  code: 'unmatched-glob',
  severity: 'information',
  summary: "An item of a config's files matches nothing",
  explanation: "One item of a config's `files` matches nothing. IGT passes over it.",
  example: {
    language: 'json',
    text: `
{ "files": ["*.c", "gone.c"], "fields": {} }`,
  },
  fixByHand: 'correct or remove it.',
  checkConfig,
});

function checkConfig({ config, matchesAnything }: ConfigContext): RuleReport[] {
  const unmatched = config.damaged ? [] : config.files.filter(({ value }) => !matchesAnything(value));
  // A config that matches nothing at all is a `bad-config`.
  if (unmatched.length === config.files.length) return [];
  return unmatched.map(({ value, span }) => ({
    span,
    problem: `${quote(value)} matches no file.`,
    advice: 'Paths are relative to the config.',
  }));
}
