import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Severity } from '../checks/finding';
import { type Fingerprint, withoutOld } from '../checks/fingerprints';
import { SAFELY_FIXABLE } from '../checks/registry';
import { rate, type Rules } from '../checks/severity';
import { applyEdits, type Edit, editBetween } from '../text/edit';
import { findingsIn } from './findings';
import type { Project } from './project';

const MOST_ROUNDS = 20;
const SLICE_MS = 20;

export interface Fixed {
  text: string;
  fixed: number;
}

/** A file's text after every fix that needs no judgement, but for the `old` findings. Undefined if there is none. */
export function fixAll(
  project: Project,
  file: string,
  rules: Rules,
  least: Severity,
  old: Fingerprint[] = [],
): Fixed | undefined {
  const steps = fixInSteps(project, file, rules, least, old);
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** As `fixAll`, but lets other work in between. It gives up once it is cancelled, or the file has changed. */
export async function fixAllUnlessCancelled(
  project: Project,
  file: string,
  rules: Rules,
  isCancelled: () => boolean,
): Promise<Fixed | undefined> {
  const original = project.files.source(file)?.text;
  const steps = fixInSteps(project, file, rules, 'hint');
  while (!isCancelled() && project.files.source(file)?.text === original) {
    for (const end = performance.now() + SLICE_MS; performance.now() < end;) {
      const step = steps.next();
      if (step.done) return step.value;
    }
    await nextTurn();
  }
  return undefined;
}

/** Fixes that touch wait for the next round. The project is as it was at each `yield`. */
function* fixInSteps(
  project: Project,
  file: string,
  rules: Rules,
  least: Severity,
  old: Fingerprint[] = [],
): Generator<void, Fixed | undefined> {
  const original = project.files.source(file)?.text;
  if (original === undefined) return undefined;
  let text = original;
  let fixed = 0;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const soFar = round ? [editBetween(original, text)] : [];
    const findings = project.suppose(file, soFar, () =>
      rate(withoutOld(project.files.source(file)!, findingsIn(project, file), old), rules, least),
    );
    const edits: Edit[] = [];
    const taken = new Uint8Array(text.length + 1);
    const isTaken = ({ start, end }: Edit): boolean => taken.subarray(start, end + 1).includes(1);
    for (const finding of findings) {
      yield;
      const fix = SAFELY_FIXABLE.has(finding.code) && finding.fixes?.().find(({ safe }) => safe);
      if (!fix || fix.edits.some((edit) => edit.path || isTaken(edit))) continue;
      for (const edit of fix.edits) {
        taken.fill(1, edit.start, edit.end + 1);
        edits.push(edit);
      }
      fixed++;
    }
    if (!edits.length) break;
    text = applyEdits(text, edits);
  }
  return text === original ? undefined : { text, fixed };
}
