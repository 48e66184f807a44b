// Writes docs/diagnostics.md from the rules.
import { RULES } from '../../server/src/engine/checks/registry';
import type { Example, Rule } from '../../server/src/engine/checks/rule';

const INTRODUCTION = `<!-- Generated from the rules in server/src/engine/checks/. To update it: npx vitest run test/unit/engine/checks/manual -u -->

# Diagnostics

Look up a finding here by its code, to learn why it matters and how to fix it. An **error** fails IGT's build, \`meson test\` or the runner, or is a mandatory field that is missing. A **warning** passes the build, but does not do what the author meant.

Comments are checked only in files under a config. VS Code shows every finding of an open file. For the other files it shows the errors, and what your branch adds. Set \`igt.problems\` to \`all\` to see the older warnings too, as other editors do.

To change a code's severity or turn it off, set \`igt.severity\` in the tree's \`.vscode/settings.json\`. The command line and other editors read it there too.

\`\`\`jsonc
{ "igt.severity": { "name-style": "off", "dead-pattern": "error" } }
\`\`\`

Fix all, which is \`check --fix\` on the command line, applies only the fixes that need no judgement. Where a fix leaves a value to fill, it writes \`TODO\` and selects it.

The examples assume a config with the fields Category, Functionality and Description, the last two mandatory. Those without a TEST follow one that sets Functionality. The lists name a test \`fence\` with the subtests \`wait\` and \`wait-idle\`.`;

export function exampleText({ text }: Example): string {
  return `${text.replace(/^\n/, '')}\n`;
}

function entryOf({ code, severity, explanation, example, fix, fixByHand, safeFix }: Rule): string {
  return [
    `## ${code}`,
    `**${severity[0].toUpperCase()}${severity.slice(1)}.** ${explanation}`,
    example && `\`\`\`${example.language}\n${exampleText(example)}\`\`\``,
    fix && `Fix: ${fix}${safeFix ? ` Fix all ${safeFix}` : ''}`,
    fixByHand && `Fix, by hand: ${fixByHand}`,
  ]
    .filter(Boolean)
    .join('\n\n');
}

export function diagnosticsManual(): string {
  const rows = RULES.map(({ code, severity, summary }) => `| [\`${code}\`](#${code}) | ${severity} | ${summary} |`);
  const table = ['| Code | Usual severity | Means |', '| --- | --- | --- |', ...rows].join('\n');
  return `${[INTRODUCTION, table, ...RULES.map(entryOf)].join('\n\n')}\n`;
}
