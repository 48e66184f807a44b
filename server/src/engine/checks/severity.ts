import { nearest } from '../text/nearest';
import { quote } from '../../../../common/src/words';
import { SEVERITIES, type Severity } from './finding';
import { type Code, type Finding, RULE_OF, RULES } from './registry';

export type Rules = Partial<Record<Code, Severity | 'off'>>;

const LEVELS = [...SEVERITIES, 'off'] as const;

/** Undefined for the code of a rule. */
export function whyNoCode(code: string): string | undefined {
  if (Object.hasOwn(RULE_OF, code)) return undefined;
  const meant = nearest(code, Object.keys(RULE_OF), 3);
  return `${quote(code)} is no diagnostic code${meant ? `; did you mean ${quote(meant)}?` : ''}`;
}

/** Keeps the valid entries of the `igt.severity` setting, and says what is wrong with each other. */
export function parseRules(setting: unknown): { rules: Rules; problems: string[] } {
  const rules: Rules = {};
  const problems: string[] = [];
  if (setting === undefined || setting === null) return { rules, problems };
  if (typeof setting !== 'object' || Array.isArray(setting)) {
    return { rules, problems: ['it must map codes to severities, as in {"dead-pattern": "off"}'] };
  }
  for (const [code, value] of Object.entries(setting)) {
    const level = LEVELS.find((known) => known === value);
    const unknown = whyNoCode(code);
    if (unknown) problems.push(unknown);
    else if (!level) problems.push(`${quote(String(value))} is no severity for ${code}; use ${LEVELS.join(', ')}`);
    else rules[code as Code] = level;
  }
  return { rules, problems };
}

export interface Rated extends Finding {
  severity: Severity;
  /** Before the user's settings. */
  ownSeverity: Severity;
}

export function isAtLeast(severity: Severity | 'off', least: Severity): boolean {
  return LEVELS.indexOf(severity) <= LEVELS.indexOf(least);
}

/** The rules that give only notes and hints, where those will not be shown. */
export function unshownRules(rules: Rules, least: Severity): Code[] {
  const isUnshown = ({ code, severity }: (typeof RULES)[number]): boolean =>
    !isAtLeast(severity, 'warning') && !isAtLeast(rules[code] ?? severity, least);
  return RULES.filter(isUnshown).map(({ code }) => code);
}

/** Before the user's settings. */
export function severityOf({ code, severity }: Finding): Severity {
  return severity ?? RULE_OF[code].severity;
}

export function rate(findings: Finding[], rules: Rules, least: Severity): Rated[] {
  return findings.flatMap((finding) => {
    const ownSeverity = severityOf(finding);
    const severity = rules[finding.code] ?? ownSeverity;
    return !finding.isDormant && severity !== 'off' && isAtLeast(severity, least)
      ? [{ ...finding, severity, ownSeverity }]
      : [];
  });
}
