import { isBare, lastPart } from '../../../../common/src/names';
import type { ConfigInfo, SourcePlace, SubtestInfo } from '../../../../common/src/protocol';
import { familiesAmong } from './families';
import { type Binary, NOT_IN_TREE } from './inventory';

export type Grouping = 'binary' | 'fields';

/** More subtests than this are put in groups by how their names start, which load only when opened. */
export const MOST_SIBLINGS = 1000;

/** A row of the Test Explorer, whether or not it has been shown yet. */
export interface Row {
  id: string;
  label: string;
  description?: string;
  place?: SourcePlace;
  fields?: Record<string, string>;
  /** The IGT name that runs exactly this row. A group has none. */
  test?: string;
  /** Set on a binary's row. */
  binary?: Binary;
  children?: Row[];
  parent?: Row;
}

interface Branches {
  /** The binary's rows, each with the labels of the groups above it. Without those, it goes under its family. */
  placed: { path?: string[]; row: Row }[];
  byName: Map<string, Row>;
}

/** Arranges binaries and their subtests in rows. The rows of an unchanged binary stay the same objects. */
export class RowArranger {
  private cache = new WeakMap<Binary, Branches>();
  /** The fields to group by, for each config. */
  private levels: string[][] = [];

  constructor(
    readonly grouping: Grouping,
    private readonly configs: ConfigInfo[],
  ) {}

  arrange(binaries: Binary[]): Row[] {
    const levels = this.grouping === 'fields' ? this.configs.map((config) => levelsOf(config, binaries)) : [];
    if (JSON.stringify(levels) !== JSON.stringify(this.levels)) this.cache = new WeakMap();
    this.levels = levels;
    const top: Row[] = [];
    const groups = new Map<string, Row>();
    // The binaries that only results have named must not move the others.
    const inTree = binaries.flatMap(({ info }) => (info.description === NOT_IN_TREE ? [] : info.binary));
    const familyOf = familiesAmong(inTree);
    for (const { path, row } of binaries.flatMap((binary) => this.branchesOf(binary).placed)) {
      let parent: Row | undefined;
      for (const label of path ?? familyOf(row.binary!.info.binary)) {
        const id = `${parent?.id ?? ''}${label}/`;
        if (!groups.has(id)) {
          const group = { id, label, children: [], parent };
          groups.set(id, group);
          (parent?.children ?? top).push(group);
        }
        parent = groups.get(id);
      }
      row.parent = parent;
      (parent?.children ?? top).push(row);
    }
    return top;
  }

  /** In any letter case. */
  find(binary: Binary, test: string): Row | undefined {
    return this.branchesOf(binary).byName.get(test.toLowerCase());
  }

  private branchesOf(binary: Binary): Branches {
    const branches = this.cache.get(binary) ?? this.branch(binary);
    this.cache.set(binary, branches);
    return branches;
  }

  private branch(binary: Binary): Branches {
    const { info, subtests } = binary;
    const id = `igt@${info.binary}`;
    const byName = new Map<string, Row>();
    const parts = this.partsOf(binary);
    const placed = parts.map(({ path, members }) => {
      const own = members.filter(({ name }) => !isBare(name)).map((subtest) => subtestRow(subtest));
      for (const row of own) byName.set(row.id.toLowerCase(), row);
      const row: Row = {
        id,
        label: this.grouping === 'binary' ? info.binary.replace(/.*\//, '') : info.binary,
        description: info.description,
        place: info.place,
        fields: info.simple ? subtests?.[0]?.fields : undefined,
        test: parts.length === 1 ? id : undefined,
        binary,
      };
      if (!info.simple || own.length > 0) adopt(row, byPrefix(own, `${id}@`));
      return { path, row };
    });
    byName.set(id.toLowerCase(), placed[0].row);
    return { placed, byName };
  }

  private partsOf({ info, subtests = [] }: Binary): { path?: string[]; members: SubtestInfo[] }[] {
    if (this.grouping === 'binary') return [{ members: subtests }];
    const levels = this.levels[this.configs.findIndex(({ path }) => info.configs.includes(path))];
    if (!levels || subtests.length === 0) return [{ path: ['Not in a testplan'], members: subtests }];
    const parts = new Map<string, { path: string[]; members: SubtestInfo[] }>();
    for (const subtest of subtests) {
      const values = levels.map((field) => subtest.fields[field]).filter(Boolean);
      const path = values.length > 0 ? values : ['Not in a testplan'];
      const part = parts.get(path.join('/')) ?? { path, members: [] };
      parts.set(path.join('/'), part);
      part.members.push(subtest);
    }
    return [...parts.values()];
  }
}

/** An outermost field whose values are mostly lists, as those of "Run type" are, would make a group of each mix. */
function levelsOf({ path, hierarchy }: ConfigInfo, binaries: Binary[]): string[] {
  const own = binaries.filter(({ info }) => info.configs.includes(path)).flatMap(({ subtests = [] }) => subtests);
  const values = [...new Set(own.map(({ fields }) => fields[hierarchy[0]]))].filter(Boolean);
  const lists = values.filter((value) => value.includes(','));
  return hierarchy.length > 1 && lists.length > 0 && 2 * lists.length >= values.length ? hierarchy.slice(1) : hierarchy;
}

function subtestRow({ name, description, place, fields }: SubtestInfo): Row {
  return { id: name, label: lastPart(name), description, place, fields, test: name };
}

function adopt(parent: Row, children: Row[]): Row {
  for (const child of children) child.parent = parent;
  return Object.assign(parent, { children });
}

/** The groups have no place, since VS Code opens everything that has one in the file on show. */
function byPrefix(rows: Row[], prefix: string): Row[] {
  if (rows.length <= MOST_SIBLINGS) return rows;
  const split = (endOf: (id: string) => number): Map<string, Row[]> => {
    const groups = new Map<string, Row[]>();
    for (const row of rows) {
      const start = row.id.slice(0, endOf(row.id));
      if (!groups.get(start)?.push(row)) groups.set(start, [row]);
    }
    return groups;
  };
  const byWord = split((id) => id.indexOf('-', prefix.length) + 1 || id.length);
  const groups = byWord.size <= MOST_SIBLINGS ? byWord : split(() => prefix.length + 1);
  return [...groups].flatMap(([start, members]) => {
    if (members.length === 1 || start === prefix) return members;
    const children = byPrefix(members, start);
    if (groups.size === 1 || children.length === 1) return children;
    const description = `${members.length.toLocaleString('en')} subtests`;
    return adopt({ id: `${start}*`, label: `${lastPart(start)}*`, description }, children);
  });
}

/** As VS Code sorts them: those of one file by line, and others by label. */
export function inOrderShown<T extends Pick<Row, 'place'> & { label?: string }>(rows: T[]): T[] {
  return rows.toSorted((a, b) =>
    a.place && a.place.path === b.place?.path
      ? a.place.line - b.place.line
      : (a.label ?? '').localeCompare(b.label ?? ''),
  );
}

/** The names that run a row, less the excluded rows. A whole binary is its bare name, which a launch spells out. */
export function testsIn(row: Row, excluded: ReadonlySet<Row>): string[] {
  const holdsExcluded = new Set<Row>();
  for (const each of excluded) for (let at = each.parent; at; at = at.parent) holdsExcluded.add(at);
  const collect = (at: Row): string[] => {
    if (excluded.has(at) || (at !== row && at.description === NOT_IN_TREE)) return [];
    return at.test && !holdsExcluded.has(at) ? [at.test] : inOrderShown(at.children ?? []).flatMap(collect);
  };
  return collect(row);
}

/** One tag for each value of each field, without the blanks that would end it in the Explorer's filter. */
export function tagsOf({ fields = {} }: Row): string[] {
  const word = (text: string): string => text.trim().replace(/[\s:"']+/g, '_');
  const tags = Object.entries(fields).flatMap(([field, values]) =>
    values
      .split(',')
      .filter((value) => value.trim() && value.length <= 60)
      .map((value) => `${word(field)}=${word(value)}`),
  );
  return [...new Set(tags)];
}
