import { sorted } from '../text/collections';
import type { Config, ConfigField } from './config';

export interface OrderedField {
  name: string;
  /** It is one of several that nest, and so gives headings. */
  heading: boolean;
}

/** Holds "Implemented" or "Planned" when planning files are read too. */
export const CLASS = 'Class';

/** The fields in the order of IGT's documents: those that nest, by depth, and then the others by name. */
export function orderFields(config: Config, withClass = false): OrderedField[] {
  const ranks = new Map<string, ConfigField['rank']>([...config.fields].map(([name, field]) => [name, field.rank]));
  const depths = new Map<number, number>();
  for (const rank of ranks.values())
    if (rank) depths.set(rank.level, Math.max(depths.get(rank.level) ?? 0, rank.sublevel));
  if (withClass) ranks.set(CLASS, { level: 1, sublevel: (depths.get(1) ?? 0) + 1 });

  const padded = (number: number): string => String(number).padStart(5, '0');
  const byKey = new Map<string, OrderedField>();
  for (const [name, rank] of ranks) {
    const heading = rank !== undefined && depths.get(rank.level) !== 1;
    byKey.set(heading ? `${padded(rank.level)}_${padded(rank.sublevel)}_${name}` : name, { name, heading });
  }
  return sorted(byKey.keys()).map((key) => byKey.get(key)!);
}
