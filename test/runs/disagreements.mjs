// Holds our live results against those of igt_results.
import { actionsOf, failsAfter, hasSocket, isDynamicAfterEndingFixture, isOneProcess } from './samples.mjs';

/** libigt prints the stack of a crash to standard error, so that warns the subtest around a dynamic one too. */
const warns = (actions) => actions.some((action) => /warns$|^crashes$/i.test(action) && !action.startsWith('kernel'));

/** The differences that docs/running.md lists. Each is allowed only where the sample's source bears out our word. */
const LISTED = [
  ({ ours, theirs }) => ours.error === 'unknown-subtest' && theirs === 'skip',
  ({ ours, theirs, actions }) => ours.result === 'skip' && theirs === 'notrun' && !actions,
  // igt_results passes over a fixture that fails after the last subtest of a binary.
  ({ ours, sample, name }) =>
    /fail$/.test(ours.result) && ours.message.includes('After it') && failsAfter(sample, name),
  // igt_results cuts a subtest's standard error at the offset of its standard output.
  ({ ours, theirs, actions, sample }) =>
    isOneProcess(sample) &&
    hasSocket(sample) &&
    ['pass', 'warn'].includes(theirs) &&
    ours.result === (warns(actions) ? 'warn' : 'pass'),
  // Without the socket, igt_results misses a result that follows text with no newline.
  ({ theirs, actions, sample }) => !hasSocket(sample) && theirs === 'incomplete' && actions.includes('prints'),
  ({ ours, theirs, actions, sample }) =>
    !hasSocket(sample) && ours.result === 'timeout' && theirs === 'incomplete' && actions.includes('sleeps'),
  // There it also gives a subtest that a fixture skipped the dynamic results of an earlier one.
  ({ ours, sample, name }) =>
    !hasSocket(sample) && isOneProcess(sample) && !ours.test && isDynamicAfterEndingFixture(sample, name),
];

/** `judged` is `tests` of the results.json. A test that one side leaves out counts as `notrun`. */
export function disagreements(sample, results, judged) {
  const ours = new Map(results.map((result) => [result.test.toLowerCase(), result]));
  // The runner's own entry for an aborted run.
  const names = new Set([...ours.keys(), ...Object.keys(judged)].filter((name) => name !== 'igt@runner@aborted'));
  return [...names].flatMap((name) => {
    const [result, theirs] = [ours.get(name) ?? { result: 'notrun' }, judged[name]?.result ?? 'notrun'];
    const facts = { ours: result, theirs, sample, name, actions: actionsOf(sample, name) };
    const isRight = result.result === theirs || LISTED.some((isListed) => isListed(facts));
    return isRight ? [] : `${name} is ${result.result}, and ${theirs} for igt_results`;
  });
}
