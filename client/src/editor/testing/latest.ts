// The last result of a test, as lenses, the Explorer's notes and the testplan view show it.
import { listSome } from '../../../../common/src/words';
import { hasFailed, type ResultWord, type SourceLocation } from '../../runner/result';
import { countWords } from '../../runner/results/wording';

export interface Latest {
  result: ResultWord;
  /** One line on why, such as a skip's unmet requirement. */
  reason?: string;
  /** The line of a skip's unmet requirement. */
  location?: SourceLocation;
  attachments?: string[];
  /** A later run was to run the test, and did not. */
  notRerun?: true;
}

/** A result that did not happen replaces none that did. */
export function nextLatest(earlier: Latest | undefined, later: Latest): Latest {
  return later.result === 'notrun' && earlier && earlier.result !== 'notrun' ? { ...earlier, notRerun: true } : later;
}

export function describeLatest({ result, reason, notRerun }: Latest): string {
  return `${result}${notRerun ? ' (not rerun)' : ''}${reason ? `: ${reason}` : ''}`;
}

/** Why some tests skipped. Of several reasons, it gives the first, and names the tests that have others. */
export function describeSkips(skips: (Latest & { test: string })[]): string {
  const { reason } = skips[0];
  const namesWhere = (isSame: boolean): string[] =>
    skips.flatMap((skip) => ((skip.reason === reason) === isSame ? skip.test : []));
  const [same, others] = [namesWhere(true), namesWhere(false)];
  const why = reason ? `: ${reason.replace(/\.$/, '')}.` : ', and gave no reason.';
  return `${listSome(same, 1)} skipped${why}${others.length ? ` ${listSome(others, 1)} skipped for another reason.` : ''}`;
}

/** The icon and text of a lens over some tests. It has a tick only if one passed, none failed and none was missed. */
export function lensTitle(results: Latest[], isSingle: boolean): string {
  const words = results.map(({ result }) => result);
  const notRerun = results.filter((each) => each.notRerun).length;
  const isMissed = notRerun > 0 || words.includes('notrun');
  const calm = isMissed ? 'circle-slash' : words.includes('pass') ? 'pass' : 'debug-step-over';
  const note = notRerun ? ` (${isSingle ? '' : `${notRerun} `}not rerun)` : '';
  return `$(${words.some(hasFailed) ? 'error' : calm})\u00a0${isSingle ? words[0] : countWords(words)}${note}`;
}
