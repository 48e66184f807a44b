import path from 'node:path';
import { holdsInSomeBuild, implies } from '../../meson/conditions';
import type { MesonString, Program } from '../../meson/model';
import { groupBy } from '../../text/collections';
import { type Fix, replace } from '../../text/edit';
import { lineAround, nextLineStart } from '../../text/lines';
import type { Source } from '../../text/source';
import { quote } from '../../../../../common/src/words';
import type { MesonContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const badMeson = defineRule({
  code: 'bad-meson',
  severity: 'error',
  summary: '`meson setup` fails on this `meson.build`',
  explanation:
    'A `meson.build` cannot be parsed, uses a variable that nothing sets, or names one program twice in some ' +
    'configuration. Names in different arms of a condition do not clash. Variables are not judged below a top `meson.build` that sets none, which is taken for an extract of a project.',
  example: {
    language: 'meson',
    text: `
progs = [
	'fence',
	'fence',
]

foreach prog : progs
	executable(prog, prog + '.c')
endforeach`,
  },
  fix: 'remove the second name.',
  checkMeson,
});

function checkMeson(context: MesonContext): RuleReport[] {
  const faults = context.meson.faults
    .filter((fault) => fault.path === context.source.path)
    .map(({ start, end, reason }) => ({ span: { start, end }, problem: `"meson setup" fails: ${reason}.` }));
  // A folder that each arm of a condition enters is read twice.
  return [...new Map([...faults, ...namedTwice(context)].map((report) => [report.span.start, report])).values()];
}

function namedTwice({ source, meson }: MesonContext): RuleReport[] {
  return [...groupBy(meson.programs, (program) => program.path).values()].flatMap((alike) =>
    alike.flatMap((program, at) => {
      const { origin, when } = program;
      // The one to go is built only where the other is too.
      const makesNeedless = (other: Program, otherAt: number): boolean =>
        implies(when, other.when) && (otherAt < at || !implies(other.when, when));
      const first = origin?.path === source.path && holdsInSomeBuild(when) && alike.find(makesNeedless);
      if (!first) return [];
      const other =
        first.origin?.path === source.path && first.origin.start !== origin.start ? first.origin : undefined;
      return {
        span: { start: origin.start, end: origin.end },
        problem: `"meson setup" fails: the program ${quote(path.basename(program.path))} is named twice.`,
        advice: other ? 'Remove this one.' : 'Its list is gone through twice, or another meson.build has it too.',
        related: other && { span: { start: other.start, end: other.end }, note: 'The other is here.' },
        fixes: () => (other ? fixesFor(source, origin) : []),
      };
    }),
  );
}

function fixesFor({ text }: Source, { start, end, list, looped, text: name }: MesonString): Fix[] {
  if (!list || !looped) return [];
  const item = { start, end: end + /^(?:\s*,)?[ \t]*/.exec(text.slice(end))![0].length };
  const line = lineAround(text, start);
  const isAlone = !text.slice(line.start, start).trim() && item.end === line.end;
  const span = isAlone ? { start: line.start, end: nextLineStart(text, start) } : item;
  return [{ title: `Remove the second ${quote(name)}`, edits: [replace(span, '')] }];
}
