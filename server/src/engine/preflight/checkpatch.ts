// Gives a commit to the kernel's checkpatch.pl, and places its remarks.
import fs from 'node:fs';
import path from 'node:path';
import { isFixup, isImportedHeader } from '../checks/commits/commitMessage';
import type { Source } from '../text/source';
import { failureOf, type Programs } from './programs';
import { type Commit, diffOf } from './series';
import type { Snapshot } from './snapshot';
import type { Judgement, Placed } from './verdict';

/** Those of CONTRIBUTING.md, for a tree from before .checkpatch.conf. */
const USUAL_OPTIONS = '--strict --max-line-length=100 --ignore=BIT_MACRO,SPLIT_STRING,LONG_LINE_STRING,BOOL_MEMBER';
/** The script evaluates the value of --debug as Perl, and has options that write files. */
const HARMLESS_OPTION = /--(?:(?:no-?)?(?:strict|subjective)\b|(?:ignore|types|max-line-length|tab-size)[= ]\w[\w,]*)/g;
/** `commit-message` judges the sign-off. Outside a kernel tree and a repository, the script starts no other program. */
const OWN_OPTIONS = ['--no-tree', '--no-signoff', '--terse', '--no-summary', '--show-types', '--color=never', '-'];

export async function runCheckpatch(
  script: string,
  programs: Programs,
  commit: Commit,
  message: Source,
  after: Snapshot,
): Promise<Judgement> {
  const perl = programs.find('perl');
  if (!perl) return { findings: [], unchecked: ['checkpatch.pl was not run, as perl is not installed.'] };
  const conf = after.source(path.join(after.root, '.checkpatch.conf')).text.replace(/#.*/g, '');
  const options = (conf.trim() ? conf : USUAL_OPTIONS).match(HARMLESS_OPTION) ?? [];
  fs.writeFileSync(path.join(programs.scratch, '.checkpatch.conf'), options.join('\n'));

  const { name, email } = commit.author;
  const head = [`From: ${name} <${email}>`, ...`Subject: [PATCH] ${message.text.trimEnd()}`.split('\n'), '---'];
  const diff = diffOf(after.root, commit).split('\n');
  const outcome = await programs.run(perl, [script, ...OWN_OPTIONS], [...head, ...diff].join('\n'));
  const remarks = [...outcome.output.matchAll(/^-:(\d+): (?:ERROR|WARNING|CHECK):(\w+): (.*)/gm)];
  if (outcome.status !== 0 && !remarks.length)
    return { findings: [], unchecked: [`checkpatch.pl gave no verdict: ${failureOf(outcome)}.`] };

  const places = placesIn(diff);
  const findings = remarks.flatMap(([, number, type, text]): Placed | never[] => {
    // That a description is missing shows only where the diff starts.
    const place = type === 'COMMIT_MESSAGE' ? undefined : places[Number(number) - head.length - 1];
    const source = place ? after.source(path.join(after.root, place.file)) : message;
    const span = source.lines.span(place ? place.line - 1 : Math.min(Number(number), head.length - 1) - 2);
    const isMain = type === 'FUNCTION_WITHOUT_ARGS' && /\bigt_(?:simple_)?main\b/.test(text);
    // IGT's MAINTAINERS names people, and no files.
    const isForKernel = type === 'FILE_PATH_CHANGES' || type === 'NOT_UNIFIED_DIFF';
    if (isMain || isForKernel || (place ? isImportedHeader(place.file) : isFixup(message.text))) return [];
    return { source, finding: { code: 'checkpatch', span, problem: `${text.trim()} (${type})` } };
  });
  return { findings, unchecked: [] };
}

/** For each line of a diff, the line that it is in the new file, or the nearest. */
function placesIn(diff: string[]): ({ file: string; line: number } | undefined)[] {
  let file: string | undefined;
  let next = 1;
  let isInHunk = false;
  return diff.map((text) => {
    if (text.startsWith('diff --git ')) [file, next, isInHunk] = [/ b\/(.*)$/.exec(text)?.[1], 1, false];
    const hunk = /^@@ -\S+ \+(\d+)/.exec(text);
    if (hunk) [next, isInHunk] = [Math.max(Number(hunk[1]), 1), true];
    const line = isInHunk && /^[ +]/.test(text) ? next++ : next;
    return file === undefined ? undefined : { file, line };
  });
}
