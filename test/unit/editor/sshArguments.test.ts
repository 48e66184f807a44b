import { expect, test } from 'vitest';
import { parseMachine } from '../../../client/src/editor/targetPicker/sshArguments';

test.each([
  ['root@dut', { ssh: 'root@dut' }],
  ['dut -p 2222', { ssh: 'dut', sshArgs: ['-p', '2222'] }],
  ['ssh -4p2222 -i "my key" dut', { ssh: 'dut', sshArgs: ['-4p2222', '-i', 'my key'] }],
  ['ssh://me@dut:2222', { ssh: 'me@dut', sshArgs: ['-p', '2222'] }],
])('%s is read as ssh would', (text, target) => {
  expect(parseMachine(text)).toEqual(target);
});

test.each([
  ['dut reboot', 'one host, and no command'],
  ['dut -p', '-p needs a value'],
  ['dut; true', 'special to a shell'],
])('%s is refused', (text, message) => {
  expect(() => parseMachine(text)).toThrow(message);
});
