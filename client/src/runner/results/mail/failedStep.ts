// CI's answer that a series never reached a test machine: the output of git am, or the tail of the build's log.

export interface FailedStep {
  step: 'apply' | 'build' | 'meson-test' | 'other';
  /** The lines of the log that say what went wrong. None if the mail has only a part of the log without them. */
  errors: string[];
}

const MOST_LINES = 30;
const ERROR =
  /^(CONFLICT |Patch failed at |FAILED: (?!meson-test)|FAIL: |fatal: )|\b(error|ERROR|\w+Error):|undefined reference|multiple definition|Missing documentation|Unused documentation|^\d+\/\d+ .* (FAIL|TIMEOUT|ERROR) /;
const STEPS: [FailedStep['step'], RegExp][] = [
  ['meson-test', /^FAILED: meson-test|^Summary of Failures:/m],
  ['build', /patchset build failed|^ninja: build stopped|^make.*\*\*\*/m],
  ['apply', /^(Applying: |CONFLICT |Patch failed at )|git am/m],
];

/** The series and its failed step, for each such answer in a mail. A reply's own lines between the quoted ones are left out. */
export function failedStepsIn(body: string): { series?: string; failedStep: FailedStep }[] {
  return body.split(/^(?=[> ]*== Series Details ==)/m).flatMap((part) => {
    const [heading, marks] = /^([> ]*)== Series Details ==/.exec(part) ?? [];
    if (!heading) return [];
    const depth = marks.split('>').length;
    const lines = part
      .split('\n')
      .filter((line) => /^[> ]*/.exec(line)![0].split('>').length === depth)
      .map((line) =>
        line
          .replace(/^[> ]*/, '')
          .replace(/[\s\p{Cc}\p{Cf}]+/gu, ' ')
          .trim()
          .slice(0, 400),
      );
    const start = lines.indexOf('== Summary ==');
    const log = lines.slice(start + 1).filter(Boolean);
    const text = log.join('\n');
    const isFailure = start >= 0 && lines.slice(0, start).some((line) => /^State ?: failure$/.test(line));
    if (!isFailure || /CI Bug Log|^#* ?(Possible|Known|Issues)/m.test(text)) return [];
    const step = STEPS.find(([, sign]) => sign.test(text))?.[0] ?? 'other';
    const errors = [...new Set(log.filter((line) => ERROR.test(line)))].slice(0, MOST_LINES);
    const series = lines.find((line) => line.startsWith('Series: '))?.slice('Series: '.length);
    return {
      series,
      failedStep: { step, errors: errors.length || step !== 'other' ? errors : log.slice(-MOST_LINES) },
    };
  });
}
