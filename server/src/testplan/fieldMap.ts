/**
 * A subtest's fields by name. The thousands of subtests of one SUBTEST share one index of names, which makes a copy
 * many times cheaper than that of a Map.
 */
export class FieldMap implements Iterable<[string, string]> {
  constructor(
    private readonly slots = new Map<string, number>(),
    private readonly values: (string | undefined)[] = [],
  ) {}

  copy(): FieldMap {
    return new FieldMap(this.slots, this.values.slice());
  }

  get(name: string): string | undefined {
    const slot = this.slots.get(name);
    return slot === undefined ? undefined : this.values[slot];
  }

  has(name: string): boolean {
    return this.get(name) !== undefined;
  }

  /** Undefined removes it. */
  set(name: string, value: string | undefined): void {
    let slot = this.slots.get(name);
    if (slot === undefined) this.slots.set(name, (slot = this.slots.size));
    this.values[slot] = value;
  }

  keys(): string[] {
    return [...this.slots.keys()].filter((name) => this.has(name));
  }

  [Symbol.iterator](): Iterator<[string, string]> {
    return this.keys()
      .map((name): [string, string] => [name, this.get(name)!])
      .values();
  }
}
