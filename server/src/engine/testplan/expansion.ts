import { LIMITS } from '../limits';
import { getOrSet, sorted } from '../text/collections';
import type { ArgList, ArgValue, Documented, Expansion, ExpansionFault, FileDoc, SubtestSection } from './model';
import { fillTemplate, formatValue, templateOf } from './wildcards';

/** In the order of the file. */
export function expandAll(doc: FileDoc): Map<SubtestSection, Expansion> {
  if (doc.expansions) return doc.expansions;
  const expansions = new Map<SubtestSection, Expansion>();
  let room: number = LIMITS.namesPerFile;
  doc.subtests.forEach((section) => {
    const expansion = expand(section, room);
    room -= expansion.names.length;
    expansions.set(section, expansion);
  });
  return (doc.expansions = expansions);
}

export function documentedIn(doc: FileDoc): Documented[] {
  const all: Documented[] = [];
  for (const { names } of expandAll(doc).values()) for (const name of names) all.push(name);
  return all;
}

const sortedLists = new WeakMap<ArgList, ArgValue[]>();

export function sortedValues(list: ArgList | undefined): ArgValue[] {
  return list ? getOrSet(sortedLists, list, () => sorted(list.values.keys()).map((key) => list.values.get(key)!)) : [];
}

const NO_VALUES: readonly ArgValue[] = [];

function expand(section: SubtestSection, room: number): Expansion {
  const { wildcards, fixed } = templateOf(section);
  const faults: ExpansionFault[] = [];
  const expansion: Expansion = { wildcards, fixed, section, names: [], faults };
  if (section.name.length > LIMITS.nameLength) {
    return {
      section,
      wildcards: [],
      fixed: [section.name],
      names: [],
      faults: [{ kind: 'limit', limit: 'nameLength' }],
    };
  }
  if (!wildcards.length) {
    expansion.names = [{ name: section.name, section, values: NO_VALUES }];
    return expansion;
  }
  const lists = wildcards.map((wildcard) => sortedValues(section.block.args.get(wildcard.index)));
  const words = wildcards.map((wildcard, at) => lists[at].map((value) => formatValue(wildcard, value)));
  wildcards.forEach((wildcard, at) => {
    const refused = words[at].indexOf(undefined);
    if (!wildcard.supported) faults.push({ kind: 'bad-wildcard', wildcard });
    else if (refused >= 0) faults.push({ kind: 'bad-wildcard', wildcard, value: lists[at][refused] });
    else if (!lists[at].length) faults.push({ kind: 'missing-arg', wildcard });
  });
  if (faults.length) return expansion;

  const total = lists.reduce((product, list) => product * list.length, 1);
  if (total > LIMITS.namesPerSubtest) faults.push({ kind: 'limit', limit: 'namesPerSubtest' });
  else if (total > Math.max(room, 1)) faults.push({ kind: 'limit', limit: 'namesPerFile' });
  else if (words.some((list) => list.some((word) => word!.length > LIMITS.nameLength)))
    faults.push({ kind: 'limit', limit: 'nameLength' });
  if (faults.length) return expansion;

  const chosen: string[] = [];
  for (let number = 0; number < total; number++) {
    const values = new Array<ArgValue>(lists.length);
    for (let at = 0, rest = number; at < lists.length; rest = Math.floor(rest / lists[at++].length)) {
      values[at] = lists[at][rest % lists[at].length];
      chosen[at] = words[at][rest % lists[at].length]!;
    }
    expansion.names.push({ name: fillTemplate(expansion, chosen), section, values });
  }
  return expansion;
}
