import { parse } from 'shell-quote';
import { type TargetSettings, validateTarget } from '../../runner';

/** A word of ssh's options whose value is the next word. */
const TAKES_NEXT_WORD = /^-[46AaCfGgKkMNnqsTtVvXxYy]*[BbcDEeFIiJLlmOoPpQRSWw]$/;

/** Reads what would follow `ssh` on a command line: a host, with options before or after it. Throws for anything else. */
export function parseMachine(text: string): TargetSettings {
  const words = parse(text, (name) => `$${name}`);
  if (!words.every((word) => typeof word === 'string')) {
    throw new Error('Quote the characters that are special to a shell.');
  }
  if (words[0] === 'ssh' && words.length > 1) words.shift();
  const [hosts, sshArgs]: string[][] = [[], []];
  for (let at = 0; at < words.length; at++) {
    if (words[at] === '--') continue;
    (words[at].startsWith('-') ? sshArgs : hosts).push(words[at]);
    if (!TAKES_NEXT_WORD.test(words[at])) continue;
    if (++at === words.length) throw new Error(`${words[at - 1]} needs a value.`);
    sshArgs.push(words[at]);
  }
  if (hosts.length !== 1) throw new Error('Give one host, and no command.');
  const [, ssh = hosts[0], port] = /^ssh:\/\/([^/:]+)(?::(\d+))?\/?$/.exec(hosts[0]) ?? [];
  if (port) sshArgs.push('-p', port);
  const target = { ssh, ...(sshArgs.length > 0 && { sshArgs }) };
  validateTarget(target);
  return target;
}
