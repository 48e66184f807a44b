// IGT's test names: igt@binary@subtest@dynamic.

export function binaryOf(test: string): string {
  return test.split('@')[1] ?? '';
}

export function isBare(test: string): boolean {
  return /^igt@[^@]+$/.test(test);
}

export function isDynamic(test: string): boolean {
  return test.split('@').length > 3;
}

export function withoutDynamic(test: string): string {
  return test.split('@', 3).join('@');
}

export function lastPart(test: string): string {
  return test.slice(test.lastIndexOf('@') + 1);
}
