// Puts what libigt prints about a failed assertion or an unmet requirement into the order in which it is of use.
import type { TestResult } from '../result';

/** The text of `igt_assert_eq` and its kin. The operator is the opposite of the one that was asserted. */
const VALUES = /^error: (\S+) (==|!=|<=|>=|<|>) (\S+)$/;
const OPPOSITE: Record<string, string> = { '==': '!=', '!=': '==', '<': '>=', '>=': '<', '>': '<=', '<=': '>' };
const MIRRORED: Record<string, string> = { '<': '>', '>': '<', '<=': '>=', '>=': '<=' };
const CONDITION = /^(Failed assertion|abort condition|Test requirement): /;
/** A message without a newline has the errno on its own line. */
const ERRNO = /^(.*?)(Last errno: \d+, .*)$/;
const CONSTANT = /^[-(\s]*(\d[\w.]*|[A-Z][A-Z\d_]*|true|false)[)\s]*$/;

/** Linux's _IOC macro as the preprocessor leaves it: direction, type, number and size, each with its shift. */
const IOCTL =
  /\(\(\((\dU(?:\|\dU)?)\) << \(\(\(0\+8\)\+8\)\+1\d\)\) \| \(\(\(?('.')\)?\) << \(0\+8\)\) \| \(\((.{1,40}?)\) << 0\) \| \(\((?:0|\(*sizeof\(([\w ]+)\)+?)\) << \(\(0\+8\)\+8\)\)\)/g;
const IOCTL_MACROS: Record<string, string> = { '0U': '_IO', '1U': '_IOW', '2U': '_IOR', '2U|1U': '_IOWR' };

/** An assertion inside another macro prints its ioctl number expanded, to 150 characters. */
function foldIoctls(condition: string): string {
  return condition.replace(IOCTL, (whole, direction: string, type: string, number: string, data?: string) => {
    const words = [type, number.replace(/^\((.*)\)$/, '$1'), ...(data ? [data] : [])];
    return IOCTL_MACROS[direction] ? `${IOCTL_MACROS[direction]}(${words.join(', ')})` : whole;
  });
}

/** IGT mostly writes the measured value first, but a constant on the left is the expected one too. */
function sides(condition: string, [, left, failed, right]: RegExpExecArray): Pick<TestResult, 'expected' | 'actual'> {
  const asserted = OPPOSITE[failed];
  const [before] = condition.replace(CONDITION, '').split(` ${asserted} `);
  const after = condition.slice(condition.lastIndexOf(` ${asserted} `) + asserted.length + 2);
  const isSwapped = CONSTANT.test(before) && !CONSTANT.test(after);
  const [actual, wanted] = isSwapped ? [right, left] : [left, right];
  const operator = isSwapped ? (MIRRORED[asserted] ?? asserted) : asserted;
  return { expected: operator === '==' ? wanted : `${operator} ${wanted}`, actual };
}

/** The values or the author's own words first. The errno follows them, or the condition if that stands alone. */
export function arrangeStatement(lines: string[]): Pick<TestResult, 'message' | 'expected' | 'actual'> {
  const hasCondition = CONDITION.test(lines[0] ?? '');
  const condition = hasCondition ? foldIoctls(lines[0]) : '';
  let errno = '';
  const words = lines.slice(hasCondition ? 1 : 0).flatMap((line) => {
    const match = errno ? null : ERRNO.exec(line);
    if (match) errno = match[2];
    return (match ? match[1] : line) || [];
  });
  const values = VALUES.exec(words[0] ?? '');
  if (values) words[0] = words[0].slice('error: '.length);
  // After a skip, the errno is mostly left over from something else.
  const isErrnoLast = !words.length || condition.startsWith('Test requirement');
  const message = [...words, ...(isErrnoLast ? [condition, errno] : [errno, condition])].filter(Boolean).join('\n');
  return { message, ...(values && sides(condition, values)) };
}
