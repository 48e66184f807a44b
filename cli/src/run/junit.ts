import { hasFailed } from '../../../client/src/runner/result';
import { binaryOf, fullName } from '../../../common/src/names';
import { describeChange, isNewFailure } from '../../../client/src/runner/results/compare/change';
import type { StoredResult } from '../../../client/src/runner/results/openResults';
import { explain, STATES } from '../../../client/src/runner/results/wording';
import { fileAndLine, pathFromHere, withoutControls } from './terminal';

type Case = StoredResult & { host?: string };
type Tag = 'failure' | 'error' | 'skipped';

const escape = (text: string): string => withoutControls(text).replace(/[<>&"]/g, (char) => `&#${char.charCodeAt(0)};`);

function attributes(values: Record<string, string | number | undefined>): string {
  return Object.entries(values)
    .map(([name, value]) => (value === undefined ? '' : ` ${name}="${escape(String(value))}"`))
    .join('');
}

/** A failure that the baseline expects counts as skipped, so that the report agrees with the exit status. */
function tagOf(result: Case): Tag | undefined {
  if (result.result === 'pass') return undefined;
  if (result.error === 'not-built') return 'error';
  if (!isNewFailure(result)) return 'skipped';
  return STATES[result.result] === 'errored' ? 'error' : 'failure';
}

function totals(results: Case[]): Record<string, string | number> {
  const tags = results.map(tagOf);
  const count = (tag: Tag): number => tags.filter((each) => each === tag).length;
  const time = results.reduce((sum, { seconds }) => sum + seconds, 0).toFixed(3);
  return { tests: results.length, failures: count('failure'), errors: count('error'), skipped: count('skipped'), time };
}

function testCase(result: Case): string {
  const { test, location, repeat, host, seconds, output } = result;
  // Readers of JUnit merge the cases that have the same name.
  const name = `${test}${host ? ` on ${host}` : ''}${repeat ? ` (repeat ${repeat})` : ''}`;
  const place = location && { file: pathFromHere(location.path), line: location.line };
  const head = `    <testcase${attributes({ name, classname: fullName(binaryOf(test)), time: seconds.toFixed(3), ...place })}`;
  const tag = tagOf(result);
  if (!tag) return `${head}/>`;
  const isExpected = tag === 'skipped' && hasFailed(result.result);
  const message = isExpected ? `Not new: ${describeChange(result)}` : result.message.split('\n', 1)[0] || result.result;
  const text = `${location ? `${fileAndLine(location)}: ` : ''}${explain(result, process.cwd())}`;
  return [
    `${head}>`,
    `      <${tag}${attributes({ message, type: tag === 'skipped' ? undefined : result.result })}>${escape(text)}</${tag}>`,
    ...(output ? [`      <system-out>${escape(output)}</system-out>`] : []),
    '    </testcase>',
  ].join('\n');
}

/** One suite for each binary. */
export function junitLines(results: Case[]): string[] {
  const suites = new Map<string, Case[]>();
  for (const result of results) {
    const name = fullName(binaryOf(result.test));
    if (!suites.get(name)?.push(result)) suites.set(name, [result]);
  }
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites${attributes({ name: 'igt', ...totals(results) })}>`,
    ...[...suites].flatMap(([name, own]) => [
      `  <testsuite${attributes({ name, ...totals(own) })}>`,
      ...own.map(testCase),
      '  </testsuite>',
    ]),
    '</testsuites>',
  ];
}
