import { lineSpans } from '../../text/lines';
import type { Span } from '../../text/span';
import { quote } from '../../../../../common/src/words';
import type { CommitContext } from '../context';
import type { RuleReport } from '../finding';
import { defineRule } from '../rule';

export const commitMessage = defineRule({
  code: 'commit-message',
  severity: 'warning',
  summary: 'A commit is not in the form that IGT takes',
  explanation:
    'Only [`preflight`](preflight.md) reports this. The author has not signed the commit off, a blank line splits ' +
    'its trailers, or it is a `fixup!` that is still to be squashed. Or its subject does not start with an area, as ' +
    "in `tests/kms_flip: `, though four in five of the tree's last commits do. Or it changes an imported uapi " +
    'header together with other files.',
  fixByHand: 'use `git commit --amend`, or `git rebase -i` for an earlier commit.',
  checkCommit,
});

interface Line {
  text: string;
  span: Span;
}

const AREA = /^[^\s:[]+(?:(?:, ?| [&+] )[^\s:]+)* ?: /;
const TRAILER = /^(?:[\w-]+-by|Cc|Fixes|Closes|Link|References|Bspec):\s*\S/i;

export const isFixup = (message: string): boolean => /^(?:fixup|squash|amend)! /.test(message);

/** These are copies of the kernel's. `drm-uapi-experimental` is IGT's own. */
export const isImportedHeader = (file: string): boolean => /^include\/(?:drm|linux)-uapi\//.test(file);

function checkCommit(context: CommitContext): RuleReport[] {
  const { text } = context.source;
  // `git am` drops what follows a line of three dashes.
  const lines = lineSpans(text, 0, /^---\s*$/m.exec(text)?.index).map((span) => ({
    span,
    text: context.source.slice(span),
  }));
  const subject = lines[0] ?? { text: '', span: { start: 0, end: 0 } };
  if (isFixup(text)) {
    const problem = `This ${quote(text.split(' ')[0])} commit is still to be squashed.`;
    return [{ span: subject.span, problem, advice: 'Run "git rebase -i --autosquash".' }];
  }
  return [
    ...ofArea(context, subject),
    ...ofSignOff(context, lines, subject),
    ...ofTrailers(lines),
    ...ofHeaders(context, subject),
  ];
}

function ofArea({ files, earlierSubjects }: CommitContext, { text, span }: Line): RuleReport[] {
  const isFine = (subject: string): boolean => AREA.test(subject) || /^(?:Revert|Reapply) "/.test(subject);
  const inFolders = files.filter((file) => file.includes('/'));
  // A release changes only files at the top, which belong to no area.
  if (isFine(text) || (files.length && !inFolders.length)) return [];
  if (earlierSubjects.length >= 10 && earlierSubjects.filter(isFine).length < 0.8 * earlierSubjects.length) return [];
  const [source, other] = inFolders.filter((file) => file.endsWith('.c'));
  const area = source && !other ? source.slice(0, -'.c'.length) : (source ?? inFolders[0])?.replace(/\/[^/]*$/, '');
  return [
    {
      span,
      problem: 'The subject does not start with the area that the commit changes.',
      advice: area && `Start it with ${quote(`${area}: `)}.`,
    },
  ];
}

/** Mail servers rewrite "Jane Doe" to "Doe, Jane", and people have several addresses. */
function ofSignOff({ author }: CommitContext, lines: Line[], subject: Line): RuleReport[] {
  const nameKey = (name: string): string => (name.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? []).sort().join(' ');
  const signers = lines.flatMap(({ text }) => /^Signed-off-by:(.*)/i.exec(text)?.[1] ?? []);
  const isAuthor = (signer: string): boolean =>
    signer.toLowerCase().includes(`<${author.email.toLowerCase()}>`) ||
    nameKey(signer.split('<')[0]) === nameKey(author.name);
  if (signers.some(isAuthor)) return [];
  return [
    {
      span: (lines.findLast(({ text }) => text.trim()) ?? subject).span,
      problem: `The author, ${author.name} <${author.email}>, has not signed this commit off.`,
      advice: 'If that is you, run "git commit --amend --signoff".',
    },
  ];
}

/** git and patchwork take only the last paragraph for trailers. */
function ofTrailers(lines: Line[]): RuleReport[] {
  let gap: Line | undefined;
  let trailers = 0;
  for (const line of lines.slice(1).toReversed()) {
    if (!line.text.trim()) gap = trailers ? line : undefined;
    else if (!TRAILER.test(line.text)) break;
    else if (gap)
      return [
        {
          span: line.span,
          problem: `A blank line splits the trailers, so git does not take ${quote(line.text)} for one.`,
          advice: 'Remove it.',
        },
      ];
    else trailers++;
  }
  return [];
}

function ofHeaders({ files }: CommitContext, { span }: Line): RuleReport[] {
  const header = files.find(isImportedHeader);
  // A local stand-in has to go in the commit that imports the real definition.
  const other = files.find((file) => !file.startsWith('include/') && !file.endsWith('_local.h'));
  if (!header || !other) return [];
  return [
    {
      span,
      problem: `The imported header ${header} is changed together with ${other}.`,
      advice: 'Copy it from the kernel in a commit of its own, which names the commit that it comes from.',
    },
  ];
}
