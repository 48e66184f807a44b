// Reads a file as IGT's script does, and lets the outcome decide which findings are errors.
import { subtestPart } from '../../../../common/src/names';
import type { CommentContext } from '../commentContext';
import { obstacleIn } from '../testplan/obstacles';
import { documentedIn } from '../testplan/expansion';
import { type FileDoc, headSpan } from '../testplan/model';
import { readAsIgt } from '../testplan/parser';
import { placeholderPattern } from '../testplan/wildcards';
import { lineAround } from '../text/lines';
import { type Span, touches } from '../text/span';
import { quote } from '../../../../common/src/words';
import { hidesCode, subtestsByName } from './context';
import { type Finding, RULE_OF } from './registry';
import { switchedOff } from './comments/ignoredTag';
import type { Rule } from './rule';
import { severityOf } from './severity';

interface Failure {
  span: Span;
  reason: string;
}

const inBuild = ({ code }: Finding): Rule['inBuild'] => RULE_OF[code].inBuild;

/** Gives a file's findings the severities that the outcome of IGT's build calls for. */
export function withBuildOutcome(context: CommentContext, all: Finding[]): Finding[] {
  const { source, under, listing } = context;
  const off = switchedOff(context);
  const findings = all.filter(({ span }) => !off.some(({ comment }) => touches(comment, span.start)));
  if (under.config.damaged || source.conflicts.length || findings.some(({ code }) => code === 'limit')) return findings;
  const isBuildError = (finding: Finding): boolean =>
    severityOf(finding) === 'error' && inBuild(finding) !== 'not-judged';

  const failure = failureOf(context);
  if (!failure) {
    const passes = listing && !hidesCode(context) && (listing.reading.complete || listing.reading.closed);
    return findings.map((finding) => (passes && isBuildError(finding) ? { ...finding, severity: 'warning' } : finding));
  }
  if (findings.some(isBuildError)) return findings;
  const cause = causeOf(context, failure, findings);
  if (!cause)
    return [
      ...findings,
      { code: 'build-failure', span: failure.span, problem: `IGT's build fails: ${failure.reason}.` },
    ];
  const advice = `That fails IGT's build: ${failure.reason}. ${cause.advice ?? ''}`.trimEnd();
  return findings.map((finding) => (finding === cause ? { ...finding, severity: 'error', advice } : finding));
}

/** The nearest suspect in the comment where the build fails, or else a comment that IGT reads on from. */
function causeOf({ doc }: CommentContext, { span }: Failure, findings: Finding[]): Finding | undefined {
  const reachesFar = (finding: Finding): boolean => inBuild(finding) === 'may-fail-anywhere';
  const distance = (finding: Finding): number => Math.abs(finding.span.start - span.start);
  const suspects = findings
    .filter((finding) => inBuild(finding) === 'may-fail' || reachesFar(finding))
    .sort((a, b) => distance(a) - distance(b));
  const block = doc.blocks.find(({ comment }) => touches(comment, span.start));
  const inBlock = suspects.filter((finding) => block && touches(block.comment, finding.span.start));
  return inBlock.find(reachesFar) ?? inBlock[0] ?? suspects.find(reachesFar);
}

function failureOf(context: CommentContext): Failure | undefined {
  const { source, listing, matchesPlaceholders } = context;
  const doc = asIgtReadsIt(context);
  const obstacle = obstacleIn(source, doc);
  if (obstacle)
    return {
      span: { start: obstacle.offset, end: lineAround(source.text, obstacle.offset).end },
      reason: obstacle.reason,
    };
  if (!listing || hidesCode(context)) return undefined;

  const documented = new Set<string>();
  const patterns: RegExp[] = [];
  for (const { name, section } of documentedIn(doc)) {
    const subtest = name.startsWith('@') ? name : subtestPart(name);
    documented.add(subtest);
    if (matchesPlaceholders && subtest.includes('<')) patterns.push(placeholderPattern(subtest));
    else if (!listing.names.has(subtest) && (/[^\w-]/.test(subtest) || !listing.mayHave(subtest)))
      return { span: headSpan(section), reason: `it reads the name ${quote(subtest)} here, which the code lacks` };
  }
  for (const name of [...listing.names, ...listing.reading.optional.map((subtest) => subtest.name)]) {
    if (documented.has(name) || patterns.some((pattern) => pattern.test(name))) continue;
    const written = documentedIn(context.doc).find((each) => each.name === name);
    const span = written ? headSpan(written.section) : subtestsByName(listing.reading).get(name)?.call.anchor;
    return { span: span ?? { start: 0, end: 0 }, reason: `it finds no documentation for ${quote(name)}` };
  }
  return undefined;
}

const OPENING = /^[^\S\r\n]*\/\*\*[^\S\r\n]*$/gm;
const PROPER_END = /\*\/[^\S\r\n]*(?![^\r\n])/y;

/** Nearly every file reads the same both ways, which is cheaper to see than to read it again. */
function asIgtReadsIt({ source: { clean }, doc, under }: CommentContext): FileDoc {
  const starts = new Set(doc.blocks.map(({ comment }) => comment.start));
  const isFramedAlike = ({ 0: line, index }: RegExpExecArray): boolean => {
    const start = index + line.indexOf('/');
    const close = (PROPER_END.lastIndex = clean.indexOf('*/', start + 2));
    if (close < 0 || !PROPER_END.test(clean) || clean.slice(lineAround(clean, close).start, close).trim()) return false;
    return starts.has(start) || !clean.slice(start, close).includes(':');
  };
  const alike =
    doc.blocks.every(
      ({ comment, sections }) => comment.closing === 'alone' && sections.every(({ tag }) => !tag.flaws.length),
    ) && [...clean.matchAll(OPENING)].every(isFramedAlike);
  return alike ? doc : readAsIgt(clean, under.config.fieldNames);
}
