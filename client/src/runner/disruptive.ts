const DISRUPTS =
  /unplug|unload|reload|rebind|replug|suspend|hibernat|resume|panic|wedge|kexec|(^|[^a-z\d])(s[34]|s2idle|flr|d3cold\w*|module[-_]load|device[-_]reset|fault[-_]injection|selftest|kunit)($|[^a-z\d])/;
/** "unbind" is also what tests do to a range of GPU memory. */
const MEMORY = /(^|[^a-z])(vms?|vmas?|m?un?map|mmap|userptr|ggtt|ppgtt)($|[^a-z])/;

/** Whether a test's name says that it unbinds, unplugs, unloads or suspends: for tests whose source is not known. */
export function soundsDisruptive(test: string): boolean {
  const name = test.toLowerCase();
  return DISRUPTS.test(name) || (name.includes('unbind') && !MEMORY.test(name));
}
