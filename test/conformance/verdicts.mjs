// What a section yields for each thing that it checks.

export const skipped = (name, reason) => ({ name, outcome: 'skipped', detail: reason });

/** Passes if there is no fault. */
export function verdict(name, faults) {
  const found = faults.filter(Boolean);
  const more = found.length > 5 ? [`and ${found.length - 5} more`] : [];
  return { name, outcome: found.length ? 'failed' : 'passed', detail: [...found.slice(0, 5), ...more].join('\n') };
}

export const linesOf = (text) => text.split('\n').filter(Boolean);

export function missingFrom(others, names) {
  const present = new Set(others);
  return [...names].filter((name) => !present.has(name));
}
