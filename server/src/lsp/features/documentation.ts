import { fullName } from '../../../../common/src/names';
import type { CodeReading } from '../../engine/code/model';
import { legacyDescription } from '../../engine/edits/entries';
import type { TestFile } from '../../engine/engine';
import { documentedIn } from '../../engine/testplan/expansion';
import type { FieldMap } from '../../engine/testplan/fieldMap';
import { DESCRIPTION } from '../../engine/testplan/model';
import { byCodePoint } from '../../engine/text/collections';
import { count } from '../../../../common/src/words';
import { code, paragraphs, plain } from './markdown';

function fieldsBlock(fields: FieldMap | ReadonlyMap<string, string>, inherited?: ReadonlyMap<string, string>): string {
  const own = [...fields].filter(([name, value]) => name !== DESCRIPTION && value && inherited?.get(name) !== value);
  return paragraphs(
    plain(fields.get(DESCRIPTION) ?? ''),
    own.map(([name, value]) => `- **${plain(name)}:** ${plain(value)}`).join('\n'),
  );
}

/** What `--describe` prints, in the order of the code. */
function describedInCode({ binary }: TestFile, { description = '', subtests, optional, closed }: CodeReading): string {
  const named = [...subtests, ...optional].filter(({ name }) => name);
  return paragraphs(
    plain(description),
    `This file has no TEST comment. These are its \`IGT_TEST_DESCRIPTION\` and \`igt_describe\` texts, for ${count(named.length, 'subtest')}.`,
    !closed && 'It may have other subtests, which its source alone does not show.',
    named
      .map(
        (each) => `### ${code(fullName(binary, each.name))}\n\n${plain(legacyDescription(each)) || '*No description*'}`,
      )
      .join('\n\n'),
  );
}

/** A file's part of the generated documents, arranged as `doc --per-test` does, in Markdown. */
export function documentation(test: TestFile, reading: CodeReading | undefined): string {
  const title = `# ${code(fullName(test.binary))}`;
  if (!test.doc.tests.length)
    return paragraphs(title, reading ? describedInCode(test, reading) : 'This file has no TEST comment.');
  const all = documentedIn(test.doc);
  const sections = test.doc.tests.map((section) => {
    const shared = new Map([...section.fields].map(([name, { value }]) => [name, value]));
    const subtests = test
      .describe(all.filter((each) => each.section.test === section))
      .sort((a, b) => byCodePoint(a.name, b.name));
    return paragraphs(
      `${plain(section.name)} (${count(subtests.length, 'subtest')})`,
      fieldsBlock(shared),
      subtests.map(({ name, fields }) => paragraphs(`### ${code(name)}`, fieldsBlock(fields, shared))).join('\n\n'),
    );
  });
  return paragraphs(title, ...sections);
}
