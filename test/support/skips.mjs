// The only reasons for which a test may be skipped. `npm test` lists those that applied, and fails on any other skip.
import { spawnSync } from 'node:child_process';
import { tmpdir } from 'node:os';
import { findProgram } from '../../scripts/lib/process.mjs';
import { stockKernel } from '../../scripts/lib/stockKernel.mjs';

/** A test that needs one of these has `[needs NAME]` in its title. */
export const NEEDS = {
  IGT_BUILD: { isMet: () => Boolean(process.env.IGT_BUILD), why: 'IGT_BUILD does not name a built IGT tree' },
  IGT_KERNEL: {
    isMet: () => Boolean(process.env.IGT_KERNEL),
    why: 'IGT_KERNEL does not name a kernel build tree with vkms and KUnit',
  },
  'stock kernel': { isMet: () => Boolean(stockKernel()), why: "Debian's kernel for x86-64 could not be downloaded" },
  'Python 3.11 to 3.13': {
    isMet: () => /^Python 3\.1[1-3]\./.test(spawnSync('python3', ['--version'], { encoding: 'utf8' }).stdout ?? ''),
    why: 'python3 is not the release whose regular expressions we follow',
  },
  // `npm run test:unit` installs neither of these.
  cc: { isMet: () => Boolean(findProgram('cc')), why: 'there is no C compiler' },
  bzip2: { isMet: () => Boolean(findProgram('bzip2')), why: 'bzip2 is not installed' },
  tmpfs: {
    isMet: () => spawnSync('unshare', ['-rm', 'mount', '-t', 'tmpfs', 'none', tmpdir()]).status === 0,
    why: 'this user cannot mount a small disk in a namespace of its own',
  },
  sudo: { isMet: () => spawnSync('sudo', ['-n', 'sh', '-c', 'true']).status === 0, why: 'sudo needs a password' },
};

const known = new Map();
const isMet = (need) => known.get(need) ?? known.set(need, NEEDS[need].isMet()).get(need);

/** `needing(describe, 'sudo')(title, body)` declares tests that are skipped where a need is not met. */
export function needing(declare, ...needs) {
  const tags = needs.map((need) => ` [needs ${need}]`).join('');
  return (title, ...rest) => declare.skipIf(!needs.every(isMet))(title + tags, ...rest);
}

/** Why a test with this full title is skipped. Undefined if it should have run. */
export function reasonToSkip(title) {
  const unmet = Object.keys(NEEDS).find((need) => title.includes(`[needs ${need}]`) && !isMet(need));
  return unmet && NEEDS[unmet].why;
}
