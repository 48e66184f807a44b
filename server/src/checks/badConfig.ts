import { type ConfigString, listFilesOf } from '../testplan/config';
import { replace } from '../text/edit';
import { quote } from '../text/words';
import type { ConfigFile } from './context';
import type { Finding } from './finding';

/** What the config's paths lead to. They are relative to the config. */
export interface ConfigSurroundings {
  matchesAnything(glob: string): boolean;
  /** Why a file cannot be read, if it cannot. */
  whyUnreadable(file: string): string | undefined;
}

export function badConfig({ config, source }: ConfigFile, around: ConfigSurroundings): Finding[] {
  const findings = config.faults.map(({ span, message, repair, code }): Finding => ({
    code: code ?? 'bad-config',
    span,
    problem: message,
    fixes: () =>
      repair === undefined
        ? []
        : [{ title: 'Remove it', edits: [replace(span, repair)], safe: source.slice(span) === ',' }],
  }));
  if (config.damaged) return findings;

  for (const file of listFilesOf(config)) {
    const reason = around.whyUnreadable(file.value);
    const problem = `The list ${quote(file.value)} cannot be read: ${reason}.`;
    if (reason)
      findings.push({ code: 'bad-config', span: file.span, problem, advice: 'Paths are relative to the config.' });
  }

  // IGT passes over an item that matches nothing, and stops only if all do.
  const unmatched = config.files.filter(({ value }) => !around.matchesAnything(value));
  const fatal = unmatched.length === config.files.length;
  const unmatchedFinding = ({ value, span }: ConfigString): Finding => ({
    code: fatal ? 'bad-config' : 'unmatched-glob',
    span,
    problem: `${quote(value)} matches no file${fatal ? ', so the config has none' : ''}.`,
    advice: 'Paths are relative to the config.',
  });
  return [...findings, ...(fatal ? unmatched.slice(0, 1) : unmatched).map(unmatchedFinding)];
}
