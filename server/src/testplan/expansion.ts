import { LIMITS } from '../limits';
import { getOrSet, sorted } from '../text/collections';
import { type ArgList, type ArgValue, effectiveFields, type FileDoc, type SubtestSection } from './model';
import { fillTemplate, formatValue, REFERENCE, type Template, templateOf, type Wildcard } from './wildcards';

/** One of the subtests that a SUBTEST documents. */
export interface Documented {
  /** Without `igt@binary@`. */
  name: string;
  section: SubtestSection;
  /** One for each wildcard. */
  values: readonly ArgValue[];
}

export type ExpansionFault =
  | { kind: 'bad-wildcard'; wildcard: Wildcard; value?: ArgValue }
  | { kind: 'missing-arg'; wildcard: Wildcard }
  | { kind: 'limit'; limit: 'namesPerSubtest' | 'namesPerFile' | 'nameLength' };

export interface Expansion extends Template {
  section: SubtestSection;
  /** In IGT's order: values sorted, the first wildcard changing fastest. Empty if there is a fault. */
  names: Documented[];
  faults: ExpansionFault[];
}

const expansions = new WeakMap<FileDoc, Map<SubtestSection, Expansion>>();

/** In the order of the file. */
export function expandAll(doc: FileDoc): Map<SubtestSection, Expansion> {
  return getOrSet(expansions, doc, () => {
    let room: number = LIMITS.namesPerFile;
    return new Map(
      doc.subtests.map((section) => {
        const expansion = expand(section, room);
        room -= expansion.names.length;
        return [section, expansion];
      }),
    );
  });
}

export function documentedIn(doc: FileDoc): Documented[] {
  const all: Documented[] = [];
  for (const { names } of expandAll(doc).values()) for (const name of names) all.push(name);
  return all;
}

export function sortedValues(list: ArgList | undefined): ArgValue[] {
  return list ? sorted(list.values.keys()).map((key) => list.values.get(key)!) : [];
}

function expand(section: SubtestSection, room: number): Expansion {
  const expansion: Expansion = { ...templateOf(section), section, names: [], faults: [] };
  const { wildcards, faults } = expansion;
  if (section.name.length > LIMITS.nameLength) {
    return {
      section,
      wildcards: [],
      fixed: [section.name],
      names: [],
      faults: [{ kind: 'limit', limit: 'nameLength' }],
    };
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
  else if (words.flat().some((word) => word!.length > LIMITS.nameLength))
    faults.push({ kind: 'limit', limit: 'nameLength' });
  if (faults.length) return expansion;

  const chosen: string[] = [];
  for (let number = 0; number < total; number++) {
    const values: ArgValue[] = [];
    for (let at = 0, rest = number; at < lists.length; rest = Math.floor(rest / lists[at++].length)) {
      values.push(lists[at][rest % lists[at].length]);
      chosen[at] = words[at][rest % lists[at].length]!;
    }
    expansion.names.push({ name: fillTemplate(expansion, chosen), section, values });
  }
  return expansion;
}

/** A field's text with each `arg[n]` replaced. Python reads `arg[0]` as the last. */
export function substitute(text: string, values: readonly ArgValue[]): string {
  if (!values.length || !text.includes('arg[')) return text;
  return text.replace(REFERENCE, (whole, digits: string) => values.at(Number(digits) - 1)?.text ?? whole);
}

const fieldTexts = new WeakMap<SubtestSection, [string, string][]>();

/** A subtest's fields, the inherited ones included, before CI lists fill any. */
export function fieldValues({ section, values }: Documented): Map<string, string> {
  const texts = getOrSet(fieldTexts, section, () =>
    [...effectiveFields(section)].map(([name, field]): [string, string] => [name, field.value]),
  );
  const fields = new Map<string, string>();
  for (const [name, text] of texts) fields.set(name, substitute(text, values));
  return fields;
}
