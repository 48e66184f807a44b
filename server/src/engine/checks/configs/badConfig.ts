import { listFilesOf } from '../../testplan/config';
import { replace } from '../../text/edit';
import { quote } from '../../../../../common/src/words';
import type { ConfigContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const badConfig = defineRule({
  code: 'bad-config',
  severity: 'error',
  summary: 'A config is not valid',
  explanation:
    'A config is not strict JSON, has a value of the wrong kind, names a list that cannot be read, or matches no ' +
    "file at all. Its C files are still checked, as far as it can be read. A wrong value that IGT's script gets " +
    'past is only a warning.',
  example: {
    language: 'json',
    text: `
{ "files": ["*.c"], "fields": {}, }`,
  },
  fix: 'remove a trailing comma or a comment. Other faults are mended by hand.',
  safeFix: 'removes a trailing comma.',
  checkConfig,
});

const RELATIVE = 'Paths are relative to the config.';

function checkConfig({ config, source, matchesAnything, whyUnreadable }: ConfigContext): RuleReport[] {
  const reports = config.faults
    .filter(({ code }) => !code)
    .map(({ span, message, repair, harmless }): RuleReport => ({
      span,
      problem: message,
      severity: harmless ? 'warning' : undefined,
      fixes: () =>
        repair === undefined
          ? []
          : [{ title: 'Remove it', edits: [replace(span, repair)], safe: source.slice(span) === ',' }],
    }));
  if (config.damaged) return reports;

  for (const { value, span } of listFilesOf(config)) {
    const reason = whyUnreadable(value);
    if (reason)
      reports.push({ span, problem: `The list ${quote(value)} cannot be read: ${reason}.`, advice: RELATIVE });
  }
  // IGT passes over an item that matches nothing, and stops only if all do.
  const [first] = config.files;
  if (first && !config.files.some(({ value }) => matchesAnything(value))) {
    const problem = `${quote(first.value)} matches no file, so the config has none.`;
    reports.push({ span: first.span, problem, advice: RELATIVE });
  }
  if (!first && config.faults.every(({ harmless }) => harmless)) {
    const span = { start: source.text.indexOf('"files"'), end: source.text.indexOf('"files"') + '"files"'.length };
    reports.push({ span, problem: 'The config names no file, which stops IGT.', advice: 'Add a glob such as "*.c".' });
  }
  return reports;
}
