import { expect, test } from 'vitest';
import { Reporter } from '../../../client/src/adapter/reporter';

test('our own lines do not join one that the test has not ended', () => {
  let printed = '';
  const sendEvent = ({ event, body }) => (printed += event === 'output' ? body.output : '');
  const reporter = new Reporter({ sendEvent }, () => undefined);
  reporter.output('igt@a@b', 'stderr', 'half');
  reporter.status('Stopping.');
  reporter.output('igt@a@b', 'stderr', 'whole\n');
  reporter.warn('Killed.');
  reporter.output('igt@a@b', 'stdout', 'half');
  reporter.result({ test: 'igt@a@b', result: 'notrun' });
  reporter.status('Done.');
  expect(printed).toBe('half\nStopping.\nwhole\nWarning: Killed.\nhalf\nigt@a@b: notrun\nDone.\n');
});
