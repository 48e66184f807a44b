// IGT's test names. A full name is igt@binary@subtest@dynamic, of which the last two parts are optional.
// Comments and the runner's job list write only `subtest` or `subtest@dynamic`, here called a subtest name.

export interface NameParts {
  /** Empty if the text has no `@` at all. */
  binary: string;
  /** Undefined for a bare `igt@binary`, and empty for `igt@binary@`. */
  subtest?: string;
  /** Everything after the third `@`. */
  dynamic?: string;
}

/** Empty parts are left out. */
export function fullName(binary: string, subtest?: string, dynamic?: string): string {
  if (!subtest) return `igt@${binary}`;
  return dynamic ? `igt@${binary}@${subtest}@${dynamic}` : `igt@${binary}@${subtest}`;
}

export function splitName(name: string): NameParts {
  const [, binary = '', subtest, ...rest] = name.split('@');
  return { binary, subtest, dynamic: rest.length ? rest.join('@') : undefined };
}

export function binaryOf(name: string): string {
  return splitName(name).binary;
}

export function isBare(name: string): boolean {
  return /^igt@[^@]+$/.test(name);
}

export function isDynamic(name: string): boolean {
  return splitName(name).dynamic !== undefined;
}

/** `igt@a@busy` for `igt@a@busy@all`. Any other full name stays as it is. */
export function withoutDynamic(name: string): string {
  return name.split('@', 3).join('@');
}

export function lastPart(name: string): string {
  return name.slice(name.lastIndexOf('@') + 1);
}

/** `busy` for the subtest names `busy` and `busy@all`. */
export function subtestPart(subtestName: string): string {
  const at = subtestName.indexOf('@');
  return at < 0 ? subtestName : subtestName.slice(0, at);
}

/** `all` for the subtest name `busy@all`, and undefined for `busy`. */
export function dynamicPart(subtestName: string): string | undefined {
  const at = subtestName.indexOf('@');
  return at < 0 ? undefined : subtestName.slice(at + 1);
}

export function hasDynamicPart(subtestName: string): boolean {
  return subtestName.includes('@');
}

/** Whether libigt accepts the name of one subtest or dynamic subtest. */
export function isValidName(part: string): boolean {
  return /^[\w-]+$/.test(part);
}

/** The first full name in a pasted line or link. Without one, the text may be a name that lacks its `igt@`. */
export function nameIn(text: string): string | undefined {
  const parts = String.raw`([\w-]+(?:/[\w-]+)*(?:@[\w-]+){0,2})`;
  const plain = text.replace(/%40/g, '@').trim();
  const match = new RegExp(`igt@${parts}`, 'i').exec(plain) ?? new RegExp(`^${parts}(?:,\\S*)?$`).exec(plain);
  return match ? `igt@${match[1]}` : undefined;
}
