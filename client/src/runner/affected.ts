// Applies the server's list of the subtests that a change can affect to other names.
import { basename } from 'node:path';
import { binaryOf, fullName, isBare, splitName, withoutDynamic } from '../../../common/src/names';
import { matchesWildmat } from '../../../common/src/wildmat';
import type { AffectedTests } from '../../../common/src/protocol';
import { isPattern } from './jobs';

type AffectedTest = AffectedTests['tests'][number];

export class AffectedSet {
  // Keys are in lower case, as names are in results.json and in CI's mail.
  private readonly byName = new Map<string, AffectedTest>();
  private readonly byBinary = new Map<string, AffectedTest[]>();

  readonly tests: AffectedTest[];
  /** The git revision that the files were compared with. */
  readonly base?: string;
  /** A sentence on the changed files that are not C, if there are any. */
  readonly caveat?: string;

  constructor({ tests, base, unjudged }: AffectedTests) {
    this.tests = tests;
    this.base = base;
    const files = `${unjudged
      .slice(0, 3)
      .map((path) => basename(path))
      .join(', ')}${unjudged.length > 3 ? ' and more' : ''}`;
    this.caveat = files ? `Only C code is compared, so the changes to ${files} are not counted.` : undefined;
    for (const test of tests) {
      const key = test.name.toLowerCase();
      this.byName.set(key, test);
      if (!this.byBinary.get(binaryOf(key))?.push(test)) this.byBinary.set(binaryOf(key), [test]);
    }
  }

  get names(): string[] {
    return this.tests.map(({ name }) => name);
  }

  /** The subtests that the changes add. */
  get added(): string[] {
    return this.tests.filter(({ name, isNew }) => isNew && !isBare(name)).map(({ name }) => name);
  }

  /** Why a test, subtest or dynamic subtest is affected. Undefined if it is not. */
  reasonFor(test: string): string | undefined {
    const key = test.toLowerCase();
    const binary = binaryOf(key);
    if (isBare(key)) return this.byBinary.get(binary)?.[0].reason;
    return (this.byName.get(withoutDynamic(key)) ?? this.byName.get(fullName(binary)))?.reason;
  }

  /** The affected ones among some names. Bare binaries and wildcards give way to the names that they cover. */
  among(tests: string[]): string[] {
    const narrowed = tests.flatMap((test) => {
      const { binary, subtest, dynamic } = splitName(test);
      if (subtest && !isPattern(subtest)) return this.reasonFor(test) === undefined ? [] : test;
      const own = (this.byBinary.get(binary.toLowerCase()) ?? []).map(({ name }) => name);
      if (!subtest) return own;
      if (own.some(isBare)) return test;
      return own
        .map((name) => splitName(name).subtest ?? '')
        .filter((name) => matchesWildmat(subtest, name))
        .map((name) => fullName(binary, name, dynamic));
    });
    return [...new Set(narrowed)];
  }
}
