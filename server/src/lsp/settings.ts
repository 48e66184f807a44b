import { isAtLeast, parseRules, type Rules } from '../engine/checks/severity';

/** VS Code's default for `editor.inlayHints.maximumLength`, which our client passes on. There, 0 means no limit. */
const USUAL_HINT_LENGTH = 43;
const LONGEST_HINT = 100;

export interface Settings {
  buildDir?: string;
  /** `length` is how many characters of hints the editor shows on one line. */
  hints: { names: boolean; args: boolean; blocked: boolean; length: number };
  codeLens: boolean;
  rules: Rules;
  /** Judging spelling reads every comment of the tree, so closed files get it only where it would show. */
  spellsClosedFiles: boolean;
  /** Which warnings of closed files to show. Without it, all are, and git is not asked. */
  problems?: 'mine' | 'all';
  compareWith?: string;
}

/** Takes the client's `igt` section, whatever it holds, over the severities that the tree stores. */
export function parseSettings(section: unknown, storedSeverities: unknown): { settings: Settings; problems: string[] } {
  const get = (...keys: string[]): unknown =>
    keys.reduce((value, key) => (value as Record<string, unknown>)?.[key], section);
  const [stored, own] = [parseRules(storedSeverities), parseRules(get('severity'))];
  const rules = { ...stored.rules, ...own.rules };
  const text = (key: string): string | undefined => (typeof get(key) === 'string' && (get(key) as string)) || undefined;
  const hint = (kind: string): boolean => get('inlayHints', kind) !== false;
  const length = get('inlayHints', 'maximumLength');
  return {
    settings: {
      buildDir: text('buildDir'),
      hints: {
        names: hint('names'),
        args: get('inlayHints', 'args') === true,
        blocked: hint('blocked'),
        length: typeof length === 'number' ? Math.min(length || LONGEST_HINT, LONGEST_HINT) : USUAL_HINT_LENGTH,
      },
      codeLens: get('codeLens', 'enabled') !== false,
      rules,
      spellsClosedFiles: isAtLeast(rules['value-spelling'] ?? 'information', 'warning'),
      problems: (['mine', 'all'] as const).find((each) => each === get('problems')),
      compareWith: text('compareWith'),
    },
    problems: [...new Set([...stored.problems, ...own.problems])].map((problem) => `igt.severity: ${problem}`),
  };
}
