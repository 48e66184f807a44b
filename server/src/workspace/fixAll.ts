import type { Severity } from '../checks/finding';
import { SAFELY_FIXABLE } from '../checks/registry';
import { rate, type Rules } from '../checks/severity';
import { applyEdits, type Edit, editBetween } from '../text/edit';
import { overlaps } from '../text/span';
import { findingsIn } from './findings';
import type { Project } from './project';

const MOST_ROUNDS = 20;

/** A file's text after every fix that needs no judgement. Fixes that touch wait for the next round. */
export function fixAll(
  project: Project,
  file: string,
  rules: Rules,
  least: Severity,
): { text: string; fixed: number } | undefined {
  const original = project.files.source(file)?.text;
  if (original === undefined) return undefined;
  let text = original;
  let fixed = 0;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const edits: Edit[] = [];
    project.suppose(file, round ? [editBetween(original, text)] : [], () => {
      for (const finding of rate(findingsIn(project, file), rules, least)) {
        const fix = SAFELY_FIXABLE.has(finding.code) && finding.fixes?.().find(({ safe }) => safe);
        if (!fix || fix.edits.some((edit) => edit.path || edits.some((taken) => overlaps(taken, edit)))) continue;
        edits.push(...fix.edits);
        fixed++;
      }
    });
    if (!edits.length) break;
    text = applyEdits(text, edits);
  }
  return text === original ? undefined : { text, fixed };
}
