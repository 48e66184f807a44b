import type { CodeContext } from '../context';
import type { Report } from '../finding';
import { defineRule } from '../rule';

export const corkLeftPlugged = defineRule({
  code: 'cork-left-plugged',
  severity: 'warning',
  summary: 'A cork is never unplugged',
  explanation: 'A local cork is plugged, and neither unplugged nor handed on.',
  example: {
    language: 'c',
    text: `
static void hold(int fd)
{
	IGT_CORK_FENCE(cork);

	igt_cork_plug(&cork, fd);
}`,
  },
  fixByHand: 'call `igt_cork_unplug` once the work is queued.',
  checkCode,
});

function checkCode({ reading }: CodeContext): Report[] {
  return reading.hazards
    .filter(({ code }) => code === 'cork-left-plugged')
    .map(({ span, message }) => ({ span, problem: message }));
}
