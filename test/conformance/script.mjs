// Gives `doc` and IGT's script the same flags, and compares all that they leave behind.
import { existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../../scripts/lib/process.mjs';
import { ours, run } from '../bench/programs.mjs';
import { skipped, verdict } from './verdicts.mjs';

/** Stands for the file or folder that a flag writes. */
export const OUT = 'OUT';

export function script(igt, cwd, ...args) {
  return run(cwd, 'python3', ['-B', join(projectRoot, 'test/conformance/oracle.py'), igt, ...args]);
}

export function compareDoc({ igt, scratch }, cwd, flags, label = '') {
  const name = `${label}doc ${flags.join(' ')}`;
  const source = readFileSync(join(igt, 'scripts/igt_doc.py'), 'utf8');
  const lacking = flags.find((flag) => flag.startsWith('--') && !source.includes(flag));
  if (lacking) return skipped(name, `this igt_doc.py has no ${lacking}`);

  const out = join(scratch, 'out');
  const args = flags.map((flag) => (flag === OUT ? out : flag));
  const outcomeOf = (start) => {
    rmSync(out, { recursive: true, force: true });
    const { status, stdout, stderr } = start();
    // The script warns of mandatory fields in the order of a Python set, which changes from run to run.
    const printed = flags.includes('--check-testlist') ? stdout.split('\n').sort().join('\n') : stdout;
    return { status, stderr, texts: new Map([['standard output', printed], ...contents(out, OUT)]) };
  };
  const theirs = outcomeOf(() => script(igt, cwd, ...args));
  const own = outcomeOf(() => ours(cwd, 'doc', ...args));
  if (/^\s+at .*:\d+/m.test(own.stderr)) return verdict(name, [`we crash: ${own.stderr}`]);
  if (theirs.stderr.includes('Traceback'))
    return skipped(name, `the script crashes: ${theirs.stderr.trim().split('\n').at(-1)}`);
  if (Boolean(own.status) !== Boolean(theirs.status))
    return verdict(name, [`we exit with ${own.status}, the script with ${theirs.status}`, own.stderr, theirs.stderr]);
  const places = new Set([...theirs.texts.keys(), ...own.texts.keys()]);
  return verdict(
    name,
    [...places].map((place) => difference(place, own.texts.get(place), theirs.texts.get(place))),
  );
}

function contents(path, shown) {
  if (!existsSync(path)) return [];
  if (!statSync(path).isDirectory()) return [[shown, readFileSync(path, 'latin1')]];
  return [[shown, ''], ...readdirSync(path).flatMap((name) => contents(join(path, name), `${shown}/${name}`))];
}

function difference(place, own, theirs) {
  if (own === theirs) return undefined;
  if (own === undefined || theirs === undefined) return `only ${own === undefined ? 'the script' : 'we'} made ${place}`;
  const [ourLines, theirLines] = [own, theirs].map((text) => text.split('\n'));
  let at = 0;
  while (ourLines[at] === theirLines[at]) at++;
  return `${place}:${at + 1}: we have ${JSON.stringify(ourLines[at])}, the script ${JSON.stringify(theirLines[at])}`;
}
