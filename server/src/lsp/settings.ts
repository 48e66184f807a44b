import { parseRules, type Rules } from '../checks/severity';

export interface Settings {
  buildDir?: string;
  hints: { names: boolean; args: boolean; blocked: boolean };
  codeLens: boolean;
  rules: Rules;
}

/** Takes the client's `igt` section, whatever it holds, over the severities that the tree stores. */
export function parseSettings(section: unknown, storedSeverities: unknown): { settings: Settings; problems: string[] } {
  const get = (...keys: string[]): unknown =>
    keys.reduce((value, key) => (value as Record<string, unknown>)?.[key], section);
  const [stored, own] = [parseRules(storedSeverities), parseRules(get('severity'))];
  const buildDir = get('buildDir');
  const hint = (kind: string): boolean => get('inlayHints', kind) !== false;
  return {
    settings: {
      buildDir: typeof buildDir === 'string' && buildDir ? buildDir : undefined,
      hints: { names: hint('names'), args: hint('args'), blocked: hint('blocked') },
      codeLens: get('codeLens', 'enabled') !== false,
      rules: { ...stored.rules, ...own.rules },
    },
    problems: [...new Set([...stored.problems, ...own.problems])].map((problem) => `igt.severity: ${problem}`),
  };
}
