import { existsSync, readFileSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import { messageOf, RunError } from '../errors';
import type { Execution } from './execution';
import type { Mirror } from './mirror';

/** `-b` after any flags without a value, or `--blacklist` or a start of it. Then the value, if it is in the same word. */
const OPTION = /^(-[fsom]*b|--b[a-z]*(?:=|$))(.*)$/s;

/** A path that the runner finds by itself stays. A file on this machine is copied into the results folder. */
async function reachable({ host, record }: Execution, mirror: Mirror, path: string, copy: string): Promise<string> {
  const { layout, root, cwd = root } = record.setup;
  const there = posix.resolve(layout.buildDir, path);
  const here = [resolve(cwd, path), resolve(root, path)].find(existsSync);
  if (here !== there && (await host.files.exist([there]))[0]) return there;
  if (!here) {
    const places = posix.isAbsolute(path) ? '' : ` in ${cwd} or ${layout.buildDir}`;
    throw new RunError('bad-launch', `"runnerArgs" name the blocklist ${path}, and there is no such file${places}.`);
  }
  try {
    await mirror.write(copy, readFileSync(here, 'utf8'));
  } catch (error) {
    throw error instanceof RunError ? error : new RunError('bad-launch', `Cannot read ${here}: ${messageOf(error)}`);
  }
  return mirror.pathOf(copy);
}

/** The target's `runnerArgs`, with each blocklist under a path that the runner can open. */
export async function withReachableBlocklists(execution: Execution, mirror: Mirror): Promise<string[]> {
  const words = [...(execution.record.setup.target.runnerArgs ?? [])];
  for (let at = 0; at < words.length; at++) {
    const [, option, attached] = OPTION.exec(words[at]) ?? [];
    if (!option || (!attached && at + 1 === words.length)) continue;
    const copy = `blocklist-${at}.txt`;
    if (attached) words[at] = option + (await reachable(execution, mirror, attached, copy));
    else words[++at] = await reachable(execution, mirror, words[at], copy);
  }
  return words;
}
