// Runs every check of a C file under one config.
import type { Vocabulary } from '../testplan/vocabulary';
import { staleSubtest } from './code/staleSubtest';
import { undocumentedSubtest } from './code/undocumentedSubtest';
import { badCommentEnd } from './comments/badCommentEnd';
import { badName } from './comments/badName';
import { badWildcard } from './comments/badWildcard';
import { duplicateField } from './comments/duplicateField';
import { duplicateSubtest } from './comments/duplicateSubtest';
import { duplicateTest } from './comments/duplicateTest';
import { expansionLimit } from './comments/expansionLimit';
import { ignoredTag } from './comments/ignoredTag';
import { leftoverWildcard } from './comments/leftoverWildcard';
import { missingArg } from './comments/missingArg';
import { missingDescription } from './comments/missingDescription';
import { missingField } from './comments/missingField';
import { missingTest } from './comments/missingTest';
import { nameStyle } from './comments/nameStyle';
import { orphanField } from './comments/orphanField';
import { placeholder } from './comments/placeholder';
import { strayLine } from './comments/strayLine';
import { unknownField } from './comments/unknownField';
import { unusedArg } from './comments/unusedArg';
import { valueSpelling } from './comments/valueSpelling';
import type { CommentContext } from './context';
import type { Finding } from './finding';

const COMMENT_CHECKS = [
  ignoredTag,
  badCommentEnd,
  orphanField,
  missingTest,
  duplicateTest,
  missingDescription,
  missingField,
  unknownField,
  duplicateField,
  strayLine,
  badWildcard,
  missingArg,
  unusedArg,
  leftoverWildcard,
  placeholder,
  badName,
  duplicateSubtest,
  expansionLimit,
  nameStyle,
];

/** Spelling is judged only if the tree's vocabulary is given. */
export function checkUnderConfig(context: CommentContext, vocabulary?: Vocabulary): Finding[] {
  const { source, doc } = context;
  // An open comment or a conflict hides code from the compiler too, and is reported already.
  const comparable = !source.conflicts.length && doc.blocks.every(({ comment }) => comment.closing !== 'missing');
  return [
    ...COMMENT_CHECKS.flatMap((check) => check(context)),
    ...(vocabulary ? valueSpelling(context, vocabulary) : []),
    ...(comparable ? [...undocumentedSubtest(context), ...staleSubtest(context)] : []),
  ];
}
