// The kinds of value that launch attributes take. Each message completes a sentence that starts with the attribute.
import * as v from 'valibot';

type Text = v.GenericSchema<string>;

export const text: Text = v.pipe(
  v.string('must be a string'),
  v.check(
    (value) => !/[\0\p{Surrogate}]/u.test(value),
    'holds a NUL or half a surrogate pair, which no program can be given',
  ),
);

export function textUnless(pattern: RegExp, fault: string, base = text): Text {
  return v.pipe(
    base,
    v.check((value) => !pattern.test(value), fault),
  );
}

export const filled = textUnless(/^$/, 'must not be empty');
export const flag = v.boolean('must be true or false');

export function listOf(item: Text): v.GenericSchema<string[]> {
  return v.array(item, 'must be an array of strings');
}

export function wholeNumber(least = 0): v.GenericSchema<number> {
  const fault = `must be a whole number, ${least} or more`;
  return v.pipe(
    v.number(fault),
    v.integer(fault),
    v.minValue(least, fault),
    v.check((value) => value < 2 ** 31, 'is too large'),
  );
}

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const variableValue = textUnless(/\n/, "holds a newline, and igt_runner's environment.txt cannot store one");

export const environment = v.record(
  v.pipe(v.string(), v.regex(/^[A-Za-z_]\w*$/, 'is not a name for a variable. Use only letters, digits and "_"')),
  variableValue,
  'must be an object of strings',
);

/** An optional attribute. `description` is Markdown. `byDefault` says in words what applies without it. */
export function attribute<T>(
  schema: v.GenericSchema<T>,
  description: string,
  byDefault = '',
): v.OptionalSchema<v.GenericSchema<T>, undefined> {
  return v.optional(v.pipe(schema, v.description(description), v.metadata({ byDefault })));
}
