import { splitName } from '../../../../common/src/names';
import { selects } from '../lists/format';
import type { TestRisk } from '../../../../common/src/protocol';
import { unique } from '../text/collections';
import type { Project } from './project';

/** What a test may do to the machine, such as suspend it. A bare binary or a glob stands for all that it selects. */
export function risksOf(project: Project, test: string): TestRisk[] {
  const { binary, subtest = '' } = splitName(test);
  const file = project.known.testOf(binary)?.path;
  if (!file) return [];
  const subtests = project.known
    .get(binary)!
    .subtests.filter((each) => selects({ subtest: subtest || undefined }, each));
  const disruptions = unique(
    (subtests.length ? subtests : [subtest]).flatMap((each) => project.listings!.reader.disruptions(file, each)),
  );
  return disruptions.length ? [{ test, disruptions }] : [];
}
