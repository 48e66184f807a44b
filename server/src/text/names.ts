// IGT's test names: igt@binary@subtest@dynamic.

export function fullName(binary: string, subtest: string): string {
  return subtest ? `igt@${binary}@${subtest}` : `igt@${binary}`;
}

export function splitName(name: string): { binary: string; subtest: string } {
  const [, binary = '', subtest = ''] = name.split('@');
  return { binary, subtest };
}

/** `busy@all` documents a dynamic subtest of `busy`. */
export function withoutDynamic(subtest: string): string {
  const at = subtest.indexOf('@');
  return at < 0 ? subtest : subtest.slice(0, at);
}

export function isValidName(subtest: string): boolean {
  return /^[\w-]+$/.test(subtest);
}
