import { DESCRIPTION, type TestSection } from '../testplan/model';
import type { Edit } from '../text/edit';
import type { Source } from '../text/source';
import { addFields, removeLinesOrComment } from './lines';

/** Removes a later TEST. Its subtests keep what they inherited from it, as fields of their own. */
export function dissolveTest(source: Source, test: TestSection, earlier: TestSection): Edit[] {
  const differing = [...test.fields.values()].filter(
    ({ name, value }) => name !== DESCRIPTION && earlier.fields.get(name)?.value !== value,
  );
  const handedDown = test.subtests.flatMap((subtest) => {
    const fields = differing.filter(({ name }) => !subtest.fields.has(name));
    return fields.length
      ? [
          addFields(
            source,
            subtest,
            fields.map(({ name, value }) => [name, value]),
          ),
        ]
      : [];
  });
  return [...removeLinesOrComment(source, test.block.comment, test.lines), ...handedDown];
}
