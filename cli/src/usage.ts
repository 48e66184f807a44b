// What the definitions of the commands share.

export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export const examples = (...lines: string[]): string =>
  `\nExamples:\n${lines.map((line) => `  igt-testplan ${line}`).join('\n')}`;

export const finish = (status: number): void => void (process.exitCode = status);
