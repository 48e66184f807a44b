const UNCHANGED = /^(?:of|off|on|description|todo)$|ed$/;

/** The first that fits applies. These are IGT's rules, not English's: "key" becomes "keies". */
const ENDINGS: [RegExp, string][] = [
  [/([sxzo]|sh|ch)$/, '$1es'],
  [/fe?$/, 'ves'],
  [/y$/, 'ies'],
  [/on$/, 'a'],
  [/an$/, 'en'],
  [/$/, 's'],
];

/** The other spelling that IGT accepts for a lower-case field name. */
export function plural(name: string): string {
  const word = /\w+$/.exec(name)?.[0] ?? name;
  if (UNCHANGED.test(word)) return name;
  const [ending, replacement] = ENDINGS.find(([pattern]) => pattern.test(word))!;
  return name.replace(ending, replacement);
}
