import { binaryOf, isBare, isDynamic, withoutDynamic } from '../../../../common/src/names';
import type { BinaryInfo, SubtestInfo } from '../../../../common/src/protocol';
import { isPattern } from '../../runner/jobs';

/** Never changed in place, so that what is derived from one can be cached. */
export interface Binary {
  info: BinaryInfo;
  /** Absent until they are loaded. */
  subtests?: SubtestInfo[];
}

export interface TestSource {
  binaries(): Promise<BinaryInfo[]>;
  subtests(binary: string): Promise<SubtestInfo[]>;
}

/** The tests of one tree: those that the server knows, loaded by binary, and those that only results have named. */
export class Inventory {
  // Keys are in lower case, as names are in results.json.
  private known = new Map<string, Binary>();
  private readonly learnt = new Map<string, Map<string, string>>();
  private readonly dynamic = new Map<string, Map<string, string>>();
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly root: string,
    private readonly source: TestSource,
    private readonly onChange: () => void,
  ) {}

  get binaries(): Binary[] {
    return [...this.known.values()];
  }

  get(binary: string): Binary | undefined {
    return this.known.get(binary.toLowerCase());
  }

  /** Lists the binaries again, and reloads the loaded ones among those that changed. By default all have. */
  refresh(changed?: string[]): Promise<void> {
    return this.inTurn(async () => {
      const next = new Map<string, Binary>();
      for (const info of await this.source.binaries()) {
        const old = this.get(info.binary);
        const isSame = changed?.includes(info.binary) === false && JSON.stringify(old?.info) === JSON.stringify(info);
        next.set(info.binary.toLowerCase(), old && isSame ? old : old?.subtests ? await this.fetch(info) : { info });
      }
      for (const [key, old] of this.known) if (this.learnt.has(key) && !next.has(key)) next.set(key, old);
      this.known = next;
      this.onChange();
    });
  }

  /** Also waits for a refresh that is under way. */
  load(binaries: Iterable<string>): Promise<void> {
    return this.inTurn(async () => {
      const due = [...new Set(binaries)].flatMap((binary) => this.get(binary) ?? []).filter((each) => !each.subtests);
      for (const { info } of due) this.known.set(info.binary.toLowerCase(), await this.fetch(info));
      if (due.length > 0) this.onChange();
    });
  }

  /** Makes sure that each of the tests is there, whether or not the tree has it. */
  async learn(tests: string[]): Promise<void> {
    const byBinary = new Map<string, string[]>();
    for (const test of tests.filter((test) => /^igt@[^@]/.test(test) && !isPattern(test))) {
      const names = byBinary.get(binaryOf(test)) ?? [];
      byBinary.set(binaryOf(test), names);
      names.push(withoutDynamic(test));
      if (isDynamic(test)) remember(this.dynamic, withoutDynamic(test), test);
    }
    await this.load(byBinary.keys());
    await this.inTurn(() => {
      if ([...byBinary].filter(([binary, names]) => this.add(binary, names)).length > 0) this.onChange();
    });
  }

  /** Takes effect with the next refresh of everything. */
  forgetLearnt(): void {
    this.learnt.clear();
  }

  dynamicSubtestsOf(subtest: string): string[] {
    return [...(this.dynamic.get(subtest.toLowerCase())?.values() ?? [])];
  }

  private add(binary: string, tests: string[]): boolean {
    const old = this.get(binary);
    const added = missingFrom(
      old?.subtests ?? [],
      tests.filter((test) => !isBare(test)),
    );
    if (old && added.length === 0) return false;
    for (const name of added.length > 0 ? added.map(({ name }) => name) : tests) remember(this.learnt, binary, name);
    const unknown = {
      root: this.root,
      binary,
      description: NOT_IN_TREE,
      configs: [],
      count: 0,
      simple: false,
      complete: false,
    };
    this.known.set(binary.toLowerCase(), {
      info: old?.info ?? unknown,
      subtests: [...(old?.subtests ?? []), ...added],
    });
    return true;
  }

  private async fetch(info: BinaryInfo): Promise<Binary> {
    const subtests = await this.source.subtests(info.binary);
    const learnt = [...(this.learnt.get(info.binary.toLowerCase())?.values() ?? [])].filter((test) => !isBare(test));
    return { info, subtests: [...subtests, ...missingFrom(subtests, learnt)] };
  }

  private inTurn(work: () => Promise<void> | void): Promise<void> {
    const done = this.queue.then(work);
    this.queue = done.catch(() => undefined);
    return done;
  }
}

/** Marks a test that only a result has named. */
export const NOT_IN_TREE = 'Not found in this tree';

function missingFrom(subtests: SubtestInfo[], tests: string[]): SubtestInfo[] {
  if (tests.length === 0) return [];
  const missing = new Map(tests.map((name) => [name.toLowerCase(), name]));
  for (const { name } of subtests) missing.delete(name.toLowerCase());
  return [...missing.values()].map((name) => ({ name, description: NOT_IN_TREE, fields: {} }));
}

/** A spelling with capitals wins, since only the source can have given it. */
function remember(groups: Map<string, Map<string, string>>, group: string, name: string): void {
  const names = groups.get(group.toLowerCase()) ?? new Map<string, string>();
  groups.set(group.toLowerCase(), names);
  const key = name.toLowerCase();
  if (name !== key || !names.has(key)) names.set(key, name);
}
