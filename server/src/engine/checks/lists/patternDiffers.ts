import { fullName } from '../../../../../common/src/names';
import { mayBlock } from '../../lists/testIndex';
import { type BlocklistEntry, blockPattern, readBlocklist } from '../../lists/format';
import type { Pattern } from '../../../../../common/src/patterns/pattern';
import { scriptEntries, scriptPattern } from '../../testplan/listMatcher';
import { sorted, unique } from '../../text/collections';
import { type Fix, replace } from '../../text/edit';
import { lineEnd } from '../../text/lines';
import { count, quote, quoteSome } from '../../../../../common/src/words';
import type { ListContext, ListReader } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';
import { unrefused, whyScriptRefuses } from './scriptRefusals';

export const patternDiffers = defineRule({
  code: 'pattern-differs',
  severity: 'warning',
  summary: 'The runner and the generated testlists disagree on a blocklist line',
  explanation:
    'A line of a blocklist that a config names blocks other tests in the runner than in the testlists that ' +
    '`igt_doc.py` generates. The runner searches for the pattern anywhere in a name, while the script matches it ' +
    'against the whole name and reads only lines that start with `igt@`. So `igt@fence@wait` blocks `wait-idle` ' +
    'only in the runner.',
  fix: 'respell it so that both block what the runner does, or both what the script does.',
  checkList,
});

/** The documented tests that a line blocks under each reading. */
interface Blocked {
  runner: Set<string>;
  script: Set<string>;
}

/** Both readings of such a line are the same, whatever the names. */
const ALIKE = /^igt@[^|\s#]*(?:\.\*|(?<!\\)\$)$/;

function checkList(context: ListContext): RuleReport[] {
  const { source, kind, readers, testIndex } = context;
  if (kind !== 'blocklist' || !readers.length) return [];
  const caseless = readers.every(({ matchType }) => matchType === 'regex-ignorecase');
  return unrefused(context, readBlocklist(source)).flatMap((entry) => {
    const { text, span, pattern } = entry;
    const line = source.clean.slice(span.start, lineEnd(source.text, span.end));
    if (pattern.fault || (caseless && ALIKE.test(text) && line[text.length] !== '#')) return [];
    const blocked = blockedBy(readers, text, line);
    const [onlyRunner, onlyScript] = blocked
      ? [without(blocked.runner, blocked.script), without(blocked.script, blocked.runner)]
      : [[], []];
    // A line that blocks nothing in the runner is a `dead-pattern`.
    if (!blocked || !(onlyRunner.length || (onlyScript.length && mayBlock(testIndex, pattern)))) return [];
    const [names, here, there] = onlyRunner.length
      ? [onlyRunner, 'the runner', 'the generated testlists']
      : [onlyScript, 'the generated testlists', 'the runner'];
    return {
      span,
      problem: `${quote(text)} blocks some tests in ${here} and not in ${there}.`,
      advice: `It differs on ${quoteSome(names, 2)}. The runner searches for the pattern anywhere, and igt_doc.py matches whole names.`,
      fixes: () => fixesFor(context, entry, blocked),
    };
  });
}

/** `line` is the pattern with its comment. Undefined if either reading cannot be worked out. */
function blockedBy(readers: ListReader[], text: string, line = text): Blocked | undefined {
  const pattern = blockPattern(text);
  const [entry] = scriptEntries(line);
  const blocked: Blocked = { runner: new Set(), script: new Set() };
  for (const { matchType, tests } of readers) {
    const whole = entry && scriptPattern(entry.text, matchType);
    // Each use of a pattern that may backtrack starts a timer's thread, so all tests go into one.
    const under = (some: Pattern): ReturnType<typeof tests> =>
      tests().filter(({ binary }) => some.mayMatchUnder(fullName(binary).toLowerCase()));
    const reached = under(pattern);
    const bare = new Set(pattern.select(reached.map(({ binary }) => binary)));
    const ofBare = reached.flatMap(({ binary, names }) => (bare.has(binary) ? names : []));
    for (const name of [...ofBare, ...pattern.select(...reached.map(({ names }) => names))]) blocked.runner.add(name);
    for (const name of whole?.select(...under(whole).map(({ names }) => names)) ?? []) blocked.script.add(name);
    if (pattern.fault || whole?.fault) return undefined;
  }
  return blocked;
}

const without = (names: Set<string>, others: Set<string>): string[] =>
  sorted([...names].filter((name) => !others.has(name)));
const isSame = (a: Set<string>, b: Set<string>): boolean => a.size === b.size && !without(a, b).length;

function fixesFor(context: ListContext, { text, span }: BlocklistEntry, now: Blocked): Fix[] {
  const bare = text.trim().replace(/^\^/, '');
  const heads = bare.startsWith('igt@') ? [bare] : [`igt@${bare}`, `igt@.*${bare.replace(/^\.\*/, '')}`];
  const agreeing = unique(heads.flatMap((head) => ['', '.*', '$', '(@.*)?$'].map((tail) => head + tail))).flatMap(
    (spelling) => {
      const blocked = whyScriptRefuses(context, spelling) ? undefined : blockedBy(context.readers, spelling);
      return blocked?.runner.size && isSame(blocked.runner, blocked.script) ? { spelling, names: blocked.runner } : [];
    },
  );
  const gap = context.source.text[span.end] === '#' ? ' ' : '';
  return (
    [
      [now.runner, 'the runner does'],
      [now.script, 'igt_doc.py does'],
    ] as const
  ).flatMap(([wanted, who]) => {
    const spelling = agreeing.find(({ names }) => isSame(names, wanted))?.spelling;
    const title = `Change to ${quote(spelling ?? '')}, to block ${count(wanted.size, 'test')} as ${who}`;
    return spelling ? { title, edits: [replace(span, spelling + gap)] } : [];
  });
}
