import type { Target } from './target';

const DISRUPTS =
  /unplug|unload|reload|rebind|replug|suspend|hibernat|resume|panic|wedge|kexec|(^|[^a-z\d])(s[34]|s2idle|flr|d3cold\w*|module[-_]load|device[-_]reset|fault[-_]injection|selftest|kunit)($|[^a-z\d])/;
/** "unbind" is also what tests do to a range of GPU memory. */
const MEMORY = /(^|[^a-z])(vms?|vmas?|m?un?map|mmap|userptr|ggtt|ppgtt)($|[^a-z])/;

/**
 * The tests to ask about before a run: those that would run as root on this machine and that, going by their names,
 * unbind, unplug, unload or suspend. Pass full names, since a bare `igt@binary` or a wildcard hides its subtests.
 */
export function disruptiveTests(tests: string[], target: Target = {}, userId = process.getuid?.()): string[] {
  const isThisMachine = !target.ssh || /^(.*@)?(localhost|127(\.\d+){3}|::1)$/.test(target.ssh);
  const isRoot = target.sudo || (target.ssh?.includes('@') ? target.ssh.startsWith('root@') : userId === 0);
  if (!isThisMachine || !isRoot) return [];
  return tests.filter((test) => {
    const name = test.toLowerCase();
    return DISRUPTS.test(name) || (name.includes('unbind') && !MEMORY.test(name));
  });
}
