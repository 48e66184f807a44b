import { functionOn, isFrame } from '../../../client/src/runner/kernel/trace';
import { countChanges, describeChange, groupChanges } from '../../../client/src/runner/results/compare/change';
import { FailureRates } from '../../../client/src/runner/results/compare/failureRates';
import { hasFailed, type TestResult } from '../../../client/src/runner/result';
import { countWords, reasonOf } from '../../../client/src/runner/results/wording';
import { fileAndLine, pathFromHere } from './terminal';

/** With `--since`, a result also says whether the changes can reach its test. */
export type PrintedResult = TestResult & { affected?: boolean };

const MOST_MESSAGE_LINES = 12;
const MOST_TRACE_LINES = 30;
const indent = (line: string): string => `    ${line}`;

/** A failure's place starts its line, as a compiler's does, so that editors can jump to it. */
function detailsOf(result: TestResult): string[] {
  const { message, location, stack = [], attachments = [] } = result;
  if (result.result === 'skip') return message ? [indent(reasonOf(result))] : [];
  const lines = message.trim().split('\n');
  const [first, ...more] = lines.slice(0, lines.some(isFrame) ? MOST_TRACE_LINES : MOST_MESSAGE_LINES);
  const calls = stack.flatMap(({ function: name, location: place }) =>
    place ? { name, text: `in ${name} (${fileAndLine(place)})` } : [],
  );
  // A call that the kernel's trace shows gets its source there, and is not listed again.
  const withSource = (line: string): string =>
    functionOn(line) === calls[0]?.name && calls.length ? ` ${calls.shift()?.text}` : line;
  return [
    ...(location ? [`${fileAndLine(location)}: ${first}`] : first ? [indent(first)] : []),
    ...more.map(withSource).map(indent),
    ...calls.map(({ text }) => indent(text)),
    ...attachments.map((path) => indent(`Attachment: ${pathFromHere(path)}`)),
  ];
}

export function resultLines(result: PrintedResult, prefix = ''): string[] {
  const { test, seconds, before, change, flaky, affected } = result;
  const notes = [
    seconds >= 0.005 && `${seconds.toFixed(2)} s`,
    before && change !== 'same' && `was ${before}`,
    change === 'same' && hasFailed(result.result) && 'as in the baseline',
    flaky && 'known to be flaky',
    result.buildChanged && 'the build had changed',
    affected !== undefined && (affected ? 'affected' : 'not affected'),
  ].filter(Boolean);
  return [
    `${prefix}${result.result.padEnd(10)} ${test}${notes.length ? ` (${notes.join(', ')})` : ''}`,
    ...detailsOf(result),
  ];
}

export function rateLines(results: TestResult[]): string[] {
  const repeats = results.at(-1)?.repeat;
  const rates = new FailureRates();
  for (const result of results) rates.add(result);
  return repeats ? rates.describe(repeats) : [];
}

/** What changed since the baseline, regressions first, and then the totals. */
export function summaryLines(results: TestResult[]): string[] {
  const groups = groupChanges(results);
  const changes = groups.flatMap(({ title, results }) => [
    '',
    `${results.length} ${title}:`,
    ...results.map((result) => `  ${result.test}: ${describeChange(result)}`),
  ]);
  const isCompared = results.some(({ change }) => change);
  const compared = isCompared ? ` Against the baseline: ${countChanges(groups) || 'no change'}.` : '';
  return [...changes, '', `${countWords(results.map(({ result }) => result)) || 'No results'}.${compared}`];
}
