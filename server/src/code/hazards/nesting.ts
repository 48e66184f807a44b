import { BUDGETS } from '../budgets';
import type { CodeHazard } from '../model';
import { Kind } from '../source/scanner';
import { type BlockKind, BLOCKS } from '../vocabulary';
import type { Body, WrittenFile } from './functions';
import { quote } from './messages';

type Action = BlockKind | 'skip' | 'describe';
type Place = BlockKind | 'simple';

const ACTIONS = new Map<string, Action>([
  ...BLOCKS,
  ...['igt_skip', 'igt_skip_on', 'igt_skip_on_f', 'igt_require', 'igt_require_f'].map(
    (name) => [name, 'skip'] as const,
  ),
  ['igt_describe', 'describe'],
  ['igt_describe_f', 'describe'],
]);

const PLACE_NAMES: Partial<Record<Place, string>> = {
  subtest: 'an igt_subtest',
  container: 'an igt_subtest_with_dynamic',
  dynamic: 'an igt_dynamic',
  fixture: 'an igt_fixture',
  fork: 'an igt_fork',
  multiFork: 'an igt_multi_fork',
  simple: 'igt_simple_main',
};

const SUBTEST_RULE = {
  subtest: 'Move it out, or use igt_dynamic in an igt_subtest_with_dynamic.',
  container: 'Move it out, or use igt_dynamic.',
  fixture: 'Move it after the fixture.',
  simple: 'Use igt_main for a test with subtests.',
};
const IN_CHILD = 'Check this before the fork.';
const FORK_RULE = { fixture: 'Move it into a subtest, or use igt_fork_helper.', fork: 'Fork from the parent instead.' };

/** Where libigt refuses each action, and what to do then. */
const RULES: Partial<Record<Action, Partial<Record<Place, string>>>> = {
  subtest: SUBTEST_RULE,
  container: SUBTEST_RULE,
  fixture: {
    subtest: 'Move it before the subtest.',
    container: 'Move it before the subtest.',
    fixture: 'Merge the two fixtures.',
    simple: 'Drop the fixture and keep its body.',
  },
  group: { simple: SUBTEST_RULE.simple },
  dynamic: {
    subtest: 'Change that to igt_subtest_with_dynamic.',
    dynamic: 'Move it after the outer one.',
    fixture: 'Move it into an igt_subtest_with_dynamic.',
    simple: 'Use igt_main and igt_subtest_with_dynamic.',
  },
  describe: { container: 'Describe the subtest instead.' },
  fork: FORK_RULE,
  multiFork: { ...FORK_RULE, multiFork: FORK_RULE.fork },
  skip: { fork: IN_CHILD, multiFork: IN_CHILD },
};

interface Enclosing {
  place: Place;
  start: number;
  end: number;
  braced: boolean;
}

/** Blocks and skips that stand inside a block where libigt refuses them, directly or through a helper. */
export function misplacedCalls(file: WrittenFile): CodeHazard[] {
  const { scan } = file;
  const hazards: CodeHazard[] = [];
  const helpers = new Helpers(file);

  for (const body of file.bodies) {
    const simple = body.name.startsWith('igt_simple_main');
    const around: Enclosing[] = simple ? [{ place: 'simple', start: body.open, end: body.close, braced: true }] : [];
    const report = (index: number, action: Action, through?: string): boolean => {
      // Without braces, a macro in between may be a whole statement that ends the block.
      const sure = ({ braced, start }: Enclosing): boolean => braced || start === index || !isOuterBlock(action);
      const broken = around.findLast((enclosing) => sure(enclosing) && RULES[action]?.[enclosing.place]);
      if (
        !broken ||
        (action === 'dynamic' && broken.place !== 'dynamic' && around.some(({ place }) => place === 'container'))
      )
        return false;
      const verb = through ? `runs ${through}` : 'stands';
      const conditional = action === 'skip' && !scan.is(index, 'igt_skip');
      const outcome = conditional
        ? '. When its check calls for a skip, libigt aborts instead'
        : ', where libigt refuses it';
      const where = `inside ${PLACE_NAMES[broken.place]}${outcome}`;
      const message = `${quote(file.textOfCall(index))} ${verb} ${where}. ${RULES[action]![broken.place]}`;
      hazards.push({ code: 'misplaced-call', span: file.spanOfCall(index), message });
      return true;
    };

    for (let index = body.open; index < body.close; index++) {
      if (scan.kinds[index] !== Kind.word) continue;
      while (around.length > 0 && around[around.length - 1].end < index) around.pop();
      const action = actionAt(file, index);
      if (action) {
        report(index, action);
        if (action === 'skip' || action === 'describe' || action === 'group' || around.length > BUDGETS.depth) continue;
        const start = file.callEnd(index) + 1;
        const end = file.statementEnd(start, body.close);
        around.push({ place: action, start, end, braced: scan.kinds[start] === Kind.openBrace });
      } else if (around.length > 0 && isCall(file, index)) {
        helpers.blocksOf(scan.textOf(index))?.some((macro) => report(index, BLOCKS.get(macro)!, macro));
      }
    }
  }
  return hazards;
}

function isOuterBlock(action: Action): boolean {
  return action === 'subtest' || action === 'container' || action === 'fixture' || action === 'describe';
}

function actionAt({ scan }: WrittenFile, index: number): Action | undefined {
  return scan.text.startsWith('igt_', scan.starts[index]) ? ACTIONS.get(scan.textOf(index)) : undefined;
}

function isCall({ scan }: WrittenFile, index: number): boolean {
  return scan.kinds[index + 1] === Kind.openParen && !scan.is(index - 1, '.') && !scan.is(index - 1, '->');
}

/** The block macros that each function of the file runs whatever its arguments. */
class Helpers {
  private readonly bodies = new Map<string, Body | undefined>();
  private readonly blocks = new Map<string, string[]>();

  constructor(private readonly file: WrittenFile) {
    // Of two definitions under an #if, neither is certain.
    for (const body of file.bodies) this.bodies.set(body.name, this.bodies.has(body.name) ? undefined : body);
  }

  blocksOf(name: string, depth = 0): string[] | undefined {
    const body = this.bodies.get(name);
    if (!body || this.blocks.has(name) || depth > BUDGETS.depth) return this.blocks.get(name);
    const found: string[] = [];
    this.blocks.set(name, found);
    const { file } = this;
    const { scan } = file;
    const add = (macro: string): unknown => found.includes(macro) || found.push(macro);
    for (let index = body.open, skipUntil = 0; index < body.close; index++) {
      if (scan.kinds[index] === Kind.directive) break;
      if (scan.kinds[index] !== Kind.word) continue;
      if (scan.is(index, 'return') || scan.is(index, 'goto')) break;
      if (
        index <= skipUntil ||
        (scan.kinds[index + 1] !== Kind.openParen && !scan.is(index, 'else') && !actionAt(file, index))
      )
        continue;
      const word = scan.textOf(index);
      const block = BLOCKS.get(word);
      if (block) add(word);
      const next = scan.kinds[file.callEnd(index) + 1];
      const loops = word === 'for' || word.includes('for_each');
      // What a condition, a block or an unknown macro holds may not run, or runs in another place.
      const holds = block ? block !== 'group' : word === 'else' || (next !== Kind.semicolon && !loops);
      if (holds) skipUntil = file.statementEnd(file.callEnd(index) + 1, body.close);
      else if (scan.kinds[index - 1] !== Kind.operator && isCall(file, index))
        this.blocksOf(word, depth + 1)?.forEach(add);
    }
    return found;
  }
}
