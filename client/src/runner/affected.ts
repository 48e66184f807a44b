// Applies the server's list of the subtests that a change can affect to other names.
import { basename } from 'node:path';
import { binaryOf, fullName, isBare, splitName, withoutDynamic } from '../../../common/src/names';
import { matchesWildmat } from '../../../common/src/wildmat';
import type { AffectedTests } from '../../../common/src/protocol';
import { quoteSome } from '../../../common/src/words';
import { isPattern } from './jobs';

type AffectedTest = AffectedTests['tests'][number];

/** More subtests than this, which the user did not choose by name, are not run without a question. */
export const MANY = 200;

/** A smaller part of many affected subtests. */
export interface Selection {
  label: string;
  names: string[];
}

export class AffectedSet {
  // Keys are in lower case, as names are in results.json and in CI's mail.
  private readonly byName = new Map<string, AffectedTest>();
  private readonly byBinary = new Map<string, AffectedTest[]>();

  readonly tests: AffectedTest[];
  /** The git revision that the files were compared with. */
  readonly base?: string;
  /** Set if a file has changed of which it cannot be told which tests it goes into. No test is then known to be unaffected. */
  readonly caveat?: string;
  private readonly fastFeedback: string[];

  constructor({ tests, base, unjudged, fastFeedback = [] }: AffectedTests) {
    [this.tests, this.base, this.fastFeedback] = [tests, base, fastFeedback];
    const files = quoteSome(
      unjudged.map((path) => basename(path)),
      3,
    );
    if (unjudged.length) this.caveat = `It cannot be told which tests the changes to ${files} affect.`;
    for (const test of tests) {
      const key = test.name.toLowerCase();
      this.byName.set(key, test);
      if (!this.byBinary.get(binaryOf(key))?.push(test)) this.byBinary.set(binaryOf(key), [test]);
    }
  }

  get names(): string[] {
    return this.tests.map(({ name }) => name);
  }

  /** Those that reach a change other than through what libigt does for every test. */
  get direct(): AffectedSet {
    const tests = this.tests.filter(({ isIndirect }) => !isIndirect);
    return new AffectedSet({ tests, base: this.base, unjudged: [], fastFeedback: this.fastFeedback });
  }

  /** None that is empty, or is all of them. */
  get selections(): Selection[] {
    const best = (own: AffectedTest[]): AffectedTest =>
      own.find(({ name, isIndirect }) => !isIndirect && !isBare(name)) ??
      own.find(({ name }) => !isBare(name)) ??
      own[0];
    return [
      { label: 'direct', names: this.direct.names },
      { label: 'one of each binary', names: [...this.byBinary.values()].map((own) => best(own).name) },
      { label: 'in a fast-feedback list', names: this.among(this.fastFeedback) },
    ].filter(({ names }) => names.length > 0 && names.length < this.tests.length);
  }

  /** For a terminal. Undefined unless they are many. */
  describeMany(): string | undefined {
    const counts = this.selections.map(
      ({ label, names }) => `${names.length} ${label === 'direct' ? 'with --direct' : label}`,
    );
    const none = this.direct.tests.length ? [] : ['none with --direct'];
    return this.tests.length > MANY
      ? [`${this.tests.length} subtests are affected`, ...none, ...counts].join(', ').replace(',', ':')
      : undefined;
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
