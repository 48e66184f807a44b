import { hostname } from 'node:os';
import type { Target } from './target';

const DISRUPTS =
  /unplug|unload|reload|rebind|replug|suspend|hibernat|resume|panic|wedge|kexec|(^|[^a-z\d])(s[34]|s2idle|flr|d3cold\w*|module[-_]load|device[-_]reset|fault[-_]injection|selftest|kunit)($|[^a-z\d])/;
/** "unbind" is also what tests do to a range of GPU memory. */
const MEMORY = /(^|[^a-z])(vms?|vmas?|m?un?map|mmap|userptr|ggtt|ppgtt)($|[^a-z])/;

/** Whether tests on the target could take down the machine that the editor runs on. */
export function runsAsRootHere(target: Target = {}, userId = process.getuid?.()): boolean {
  const host = target.ssh?.replace(/.*@/, '').toLowerCase();
  const isThisMachine = !host || host === hostname().toLowerCase() || /^(localhost|127(\.\d+){3}|::1)$/.test(host);
  const isRoot = target.sudo || (target.ssh?.includes('@') ? target.ssh.startsWith('root@') : userId === 0);
  return isThisMachine && isRoot;
}

/** Whether a test's name says that it unbinds, unplugs, unloads or suspends: for tests whose source is not known. */
export function soundsDisruptive(test: string): boolean {
  const name = test.toLowerCase();
  return DISRUPTS.test(name) || (name.includes('unbind') && !MEMORY.test(name));
}
