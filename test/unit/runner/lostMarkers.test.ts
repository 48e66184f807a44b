import { expect, test } from 'vitest';
import { lostMarkers } from '../../../client/src/runner/kernel/lostMarkers';
import { encodeMarker } from '../../../client/src/runner/read/comms';
import { JobReader } from '../../../client/src/runner/read/jobReader';

const STEPS = [
  { name: 'pipes', dynamic: false },
  { name: 'A', dynamic: true },
  { name: 'A', dynamic: true, word: 'SUCCESS' },
  { name: 'B', dynamic: true },
];
const commsOf = (steps) => Buffer.concat(steps.map(encodeMarker));
const lineOf = ({ name, dynamic, word }) =>
  `${word ? 'finished' : 'starting'} ${dynamic ? 'dynamic ' : ''}subtest ${name}${word ? `, ${word}` : ''}`;
const consoleOf = (steps) => ['executing', ...steps.map(lineOf)].map((line) => `[ 1.5] [IGT] a: ${line}\n`).join('');

function wordsAfter(console, comms, previous?) {
  const reader = new JobReader({ binary: 'a', subtests: ['pipes'] }, { started() {}, output() {} });
  reader.push('comms', Buffer.concat([comms, lostMarkers(console, comms, previous)]));
  return reader.finish().map(({ result }) => `${result.test}: ${result.result}`);
}

const RIGHT = ['igt@a@pipes@A: pass', 'igt@a@pipes@B: incomplete', 'igt@a@pipes: incomplete'];

test.each([0, 1, 2, 3, 4])('with %i packets written, the panic is laid on the subtest that was running', (count) => {
  const earlier = consoleOf([{ name: 'other', dynamic: false }]);
  expect(wordsAfter(earlier + consoleOf(STEPS), commsOf(STEPS.slice(0, count)))).toEqual(RIGHT);
});

test('a packet of which only the canary was written is completed', () => {
  const cut = commsOf(STEPS).subarray(0, commsOf(STEPS.slice(0, 2)).length + 4);
  expect(Buffer.concat([cut, lostMarkers(consoleOf(STEPS), cut)])).toEqual(commsOf(STEPS));
});

test("an older libigt's dynamic subtest that ended unseen is not blamed", () => {
  const starts = STEPS.filter(({ word }) => !word);
  expect(wordsAfter(consoleOf(starts), commsOf([]))).toEqual(RIGHT.slice(1));
});

test('a result that does not say "dynamic" ends the dynamic subtest of its name', () => {
  expect(wordsAfter(consoleOf(STEPS).replace('finished dynamic', 'finished'), commsOf([]))).toEqual(RIGHT);
});

test("the previous job's lines are not taken for this one's", () => {
  expect(wordsAfter(consoleOf(STEPS), commsOf([]), commsOf(STEPS))).toEqual(['igt@a@pipes: incomplete']);
});
