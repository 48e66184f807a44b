import { Range, TestTag, Uri } from 'vscode';
import type { TestController, TestItem, TestItemCollection } from 'vscode';
import { binaryOf, isDynamic, lastPart, withoutDynamic } from '../../../../common/src/names';
import type { ConfigInfo } from '../../../../common/src/protocol';
import { type Binary, Inventory, type TestSource } from './inventory';
import { type Grouping, inOrderShown, MOST_SIBLINGS, RowArranger, type Row, tagsOf, testsIn } from './rows';

const LOADED_AT_ONCE = 20;
/** The Explorer's filter finds it as `@igt:affected`. */
const AFFECTED_TAG = 'affected';
/** With more affected subtests than this, those of huge binaries get their items only when their group is opened. */
const MOST_TAGGED = 5000;

/** Keeps a controller's items in step with the inventory. A row gets an item only once its parent has been opened. */
export class TestTree {
  readonly inventory: Inventory;
  private arranger = new RowArranger('binary', []);
  private top: Row[] = [];
  private beside: Row[] = [];
  private readonly rows = new WeakMap<TestItem, Row>();
  private readonly opened = new WeakSet<TestItem>();
  private readonly shown = new WeakSet<Binary>();
  private openingAll?: Promise<void>;
  private affected = new Set<string>();
  private disposed = false;

  constructor(
    private readonly controller: TestController,
    root: string,
    source: TestSource,
    /** What to show beside a test in place of its description. */
    private readonly noteOn: (test: string) => string | undefined,
  ) {
    this.inventory = new Inventory(root, source, () => this.arrange());
  }

  async refresh(changed?: string[]): Promise<void> {
    await this.inventory.refresh(changed);
    if (this.arranger.grouping !== 'fields') return;
    const documented = this.inventory.binaries.filter(({ info }) => info.configs.length > 0);
    await this.inventory.load(documented.map(({ info }) => info.binary));
  }

  /** Takes effect with the next refresh. */
  groupBy(grouping: Grouping, configs: ConfigInfo[]): void {
    this.arranger = new RowArranger(grouping, configs);
  }

  /** Shows more rows, such as the lines of a testlist. They are no part of a run of everything. */
  showBeside(rows: Row[]): void {
    this.beside = rows;
    if (!this.disposed) this.show(this.controller.items, [...this.top, ...rows]);
  }

  async open(item: TestItem): Promise<void> {
    const binary = this.rows.get(item)?.binary;
    if (binary) await this.inventory.load([binary.info.binary]);
    this.showChildren(item);
  }

  /** The Explorer's filter sees only items that exist. */
  openAll(): Promise<void> {
    return (this.openingAll ??= this.openBinaries(() => true).finally(() => (this.openingAll = undefined)));
  }

  /** Opens the binaries of some source files, a few at a time. Huge ones wait until the user opens them. */
  async openBinaries(wanted: (source: string | undefined) => boolean): Promise<void> {
    await this.inventory.load([]);
    const binaries = this.inventory.binaries
      .filter(
        (binary) => !this.shown.has(binary) && binary.info.count <= MOST_SIBLINGS && wanted(binary.info.place?.path),
      )
      .map(({ info }) => info.binary);
    for (let start = 0; start < binaries.length && !this.disposed; start += LOADED_AT_ONCE) {
      const batch = binaries.slice(start, start + LOADED_AT_ONCE);
      await this.inventory.load(batch);
      for (const binary of batch.flatMap((name) => this.inventory.get(name) ?? [])) {
        for (const { name } of binary.subtests ?? []) this.item(name);
        this.shown.add(binary);
      }
    }
  }

  /** The item of a test that the inventory has, made if need be. */
  item(test: string): TestItem | undefined {
    return this.find(test, true);
  }

  existingItem(test: string): TestItem | undefined {
    return this.find(test, false);
  }

  /** Shows a test's latest note. */
  annotate(item: TestItem): void {
    const row = this.rows.get(item);
    const note = row?.test && this.noteOn(row.test);
    item.description = (note ?? row?.description)?.replace(/\s+/g, ' ').slice(0, 200);
  }

  /** Gives these tests the tag, and takes it from the others. */
  async tagAffected(tests: string[]): Promise<void> {
    const earlier = this.affected;
    this.affected = new Set(tests);
    const few = tests.length <= MOST_TAGGED ? tests : [];
    await this.inventory.load(few.map(binaryOf));
    for (const test of few) this.item(test);
    for (const test of new Set([...earlier, ...tests])) {
      const item = this.existingItem(test);
      if (item) this.tag(item);
    }
  }

  markOutdated(item: TestItem): void {
    this.controller.invalidateTestResults(item);
  }

  /** The names that run some items, by default all of them. */
  testsOf(include: readonly TestItem[] | undefined, exclude: readonly TestItem[] = []): string[] {
    const rowsOf = (items: readonly TestItem[]): Row[] => items.flatMap((item) => this.rows.get(item) ?? []);
    const excluded = new Set(rowsOf(exclude));
    return [...new Set(inOrderShown(include ? rowsOf(include) : this.top).flatMap((row) => testsIn(row, excluded)))];
  }

  dispose(): void {
    this.disposed = true;
  }

  private find(test: string, make: boolean): TestItem | undefined {
    const binary = this.inventory.get(binaryOf(test));
    const row = binary && this.arranger.find(binary, withoutDynamic(test));
    const item = row && this.itemOf(row, make);
    if (!item || !isDynamic(test)) return item;
    const name = this.inventory.dynamicSubtestsOf(row.id).find((each) => each.toLowerCase() === test.toLowerCase());
    const id = name && `${row.id}@${lastPart(name)}`;
    if (id && make && !item.children.get(id)) this.show(item.children, this.dynamicRows(row));
    return id ? item.children.get(id) : undefined;
  }

  private itemOf(row: Row, make: boolean): TestItem | undefined {
    if (!row.parent) return this.controller.items.get(row.id);
    const parent = this.itemOf(row.parent, make);
    if (parent && make && !this.opened.has(parent)) this.showChildren(parent);
    return parent?.children.get(row.id);
  }

  private arrange(): void {
    if (this.disposed) return;
    this.top = this.arranger.arrange(this.inventory.binaries);
    this.showBeside(this.beside);
  }

  private showChildren(item: TestItem): void {
    const children = this.rows.get(item)?.children;
    this.opened.add(item);
    if (children) this.show(item.children, children);
  }

  private show(items: TestItemCollection, rows: Row[]): void {
    const ids = new Set(rows.map(({ id }) => id));
    for (const [id] of [...items]) if (!ids.has(id)) items.delete(id);
    for (const row of rows) {
      const old = items.get(row.id);
      if (old && this.rows.get(old) === row) continue;
      const uri = row.place && Uri.file(row.place.path);
      const item = old && old.uri?.path === uri?.path ? old : this.controller.createTestItem(row.id, row.label, uri);
      this.update(item, row);
      if (item !== old) items.add(item);
    }
  }

  private update(item: TestItem, row: Row): void {
    this.rows.set(item, row);
    const { place, children } = row;
    item.label = row.label;
    item.range = place && new Range(place.line, place.character, place.line, place.character);
    item.canResolveChildren = children !== undefined;
    this.tag(item);
    this.annotate(item);
    const isPlainGroup = !row.binary && !row.id.startsWith('igt@');
    if (!children) this.show(item.children, this.dynamicRows(row));
    else if (isPlainGroup || this.opened.has(item)) this.showChildren(item);
  }

  private tag(item: TestItem): void {
    const row = this.rows.get(item)!;
    const tags = [...tagsOf(row), ...(this.affected.has(row.id) ? [AFFECTED_TAG] : [])];
    if (tags.join() !== item.tags.map(({ id }) => id).join()) item.tags = tags.map((id) => new TestTag(id));
  }

  /** They have no place of their own, which keeps the gutter's button for the subtest as a whole. */
  private dynamicRows(subtest: Row): Row[] {
    return this.inventory.dynamicSubtestsOf(subtest.id).map((name) => {
      const test = `${subtest.id}@${lastPart(name)}`;
      return { id: test, label: lastPart(name), test, fields: subtest.fields };
    });
  }
}
