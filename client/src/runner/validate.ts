import { RunError } from './errors';
import type { RunRequest } from './request';
import type { Target } from './target';

/** Says what is wrong with a value, if anything. */
export type Check = (value: unknown) => string | undefined;

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const text: Check = (value) => {
  if (typeof value !== 'string') return 'must be a string';
  if (/[\0\p{Surrogate}]/u.test(value)) return 'holds a NUL or half a surrogate pair, which no program can be given';
};

export const listOf =
  (check: Check): Check =>
  (value) => {
    if (!Array.isArray(value)) return 'must be an array of strings';
    for (const item of value) {
      const fault = check(item);
      if (fault) return `has the entry ${JSON.stringify(item)}, which ${fault}`;
    }
  };

const textUnless =
  (pattern: RegExp, fault: string): Check =>
  (value) =>
    text(value) ?? (pattern.test(value as string) ? fault : undefined);

export const flag: Check = (value) => (typeof value === 'boolean' ? undefined : 'must be true or false');
export const filled = textUnless(/^$/, 'must not be empty');

const count: Check = (value) =>
  Number.isInteger(value) && (value as number) >= 0 && (value as number) < 2 ** 31
    ? undefined
    : 'must be a whole number, 0 or more';

const envValue = textUnless(/\n/, "holds a newline, and igt_runner's environment.txt cannot store one");

const environment: Check = (value) => {
  if (!isObject(value)) return 'must be an object of strings';
  for (const [name, content] of Object.entries(value)) {
    if (!/^[A-Za-z_]\w*$/.test(name)) return `has the name ${JSON.stringify(name)}; use only letters, digits and "_"`;
    const fault = envValue(content);
    if (fault) return `sets ${name}, whose value ${fault}`;
  }
};

const host: Check = (value) =>
  text(value) ??
  (/^(\w[\w.+@-]*@)?[\w:][\w.+%:-]*$/.test(value as string)
    ? undefined
    : `is ${JSON.stringify(value)}, not a host or user@host. Put ports and options in "sshArgs" or in ~/.ssh/config`);

const runnerArgument: Check = (value) =>
  textUnless(/^[ \t\n\v\f\r]*$/, "is blank, and igt_runner's metadata.txt cannot store that")(value) ??
  textUnless(
    /^(--?|--test-list(=.*)?|-d|--dry-run|-L|--list-all)$/s,
    'would keep igt_runner from running the chosen tests',
  )(value);

const TARGET: Record<keyof Target, Check> = {
  name: text,
  ssh: host,
  sshArgs: listOf(text),
  sudo: flag,
  buildDir: filled,
  copy: flag,
  env: environment,
  device: envValue,
  hooks: listOf(
    textUnless(/^($|[ \t\v\f\r#])/, 'is empty or starts with a blank or "#", so igt_runner would lose it on resuming'),
  ),
  perTestTimeout: count,
  inactivityTimeout: count,
  overallTimeout: count,
  sync: flag,
  runnerArgs: listOf(runnerArgument),
};

const REQUEST: Record<Exclude<keyof RunRequest, 'target'>, Check> = {
  tests: listOf(text),
  buildDir: filled,
  cwd: filled,
  env: environment,
  build: (value) => (typeof value === 'boolean' ? undefined : listOf(text)(value)),
  resultsDir: filled,
  resume: filled,
  outputLimit: count,
};

export function checkAttributes(object: object, checks: Record<string, Check>, prefix = ''): void {
  for (const [name, check] of Object.entries(checks)) {
    const value = (object as Record<string, unknown>)[name];
    const fault = value === undefined ? undefined : check(value);
    if (fault) throw new RunError('bad-launch', `"${prefix}${name}" ${fault}.`);
  }
}

export function validateTarget(target: unknown): asserts target is Target {
  if (!isObject(target)) {
    const hint = 'such as { "ssh": "user@host", "sudo": true }; only the editor knows targets by name';
    throw new RunError('bad-launch', `"target" must be an object, ${hint}.`);
  }
  // A misspelt "ssh" would run the tests on this machine.
  const unknown = Object.keys(target).find((name) => !Object.hasOwn(TARGET, name));
  if (unknown !== undefined) {
    throw new RunError(
      'bad-launch',
      `"target.${unknown}" is unknown. A target has: ${Object.keys(TARGET).join(', ')}.`,
    );
  }
  checkAttributes(target, TARGET, 'target.');
}

export function validateRequest(request: RunRequest): void {
  checkAttributes(request, REQUEST);
  if (request.target !== undefined) validateTarget(request.target);
  if (!request.resume && !request.tests?.length) {
    throw new RunError('bad-launch', '"tests" must name at least one test, such as ["igt@core_auth@basic-auth"].');
  }
}
