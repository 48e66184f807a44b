import type { Hover } from 'vscode-languageserver/node';
import { fullName, splitName } from '../../../../common/src/names';
import type { CodeSubtest } from '../../engine/code/model';
import { legacyDescription } from '../../engine/edits/entries';
import { entriesByName, type TestFile } from '../../engine/engine';
import { expandAll, sortedValues } from '../../engine/testplan/expansion';
import { fieldValues } from '../../engine/testplan/fieldMap';
import { type ArgList, DESCRIPTION, type Expansion, type Field, type TestSection } from '../../engine/testplan/model';
import { byCodePoint, unique } from '../../engine/text/collections';
import { andMore, count } from '../../../../common/src/words';
import { rangeOf } from '../folder';
import type { DocumentRequest, PositionRequest } from '../request';
import { ciLines } from './ciLines';
import { entryAt, type ListEntry, testsOf } from './listSubject';
import { code, markupFor, paragraphs, plain, table } from './markdown';
import { countLine, namesHeading, namesTable, type TableRequest } from './namesTable';
import { callsOf, namesOf, type Subject, subjectAt } from './subject';

const VALUES_IN_HOVER = 40;

export async function hover(request: PositionRequest): Promise<Hover | null> {
  const { folder, source, test, offset } = request;
  const subject = test && subjectAt(folder.engine, test, offset);
  const entry = entryAt(source, offset);
  if (entry && 'pattern' in entry && !entry.pattern.prefix.includes('@', 4)) await folder.scheduler.indexed();
  const value = subject ? describe(request, test, subject) : entry && describeEntry(request, entry);
  const formats = request.client.capabilities.textDocument?.hover?.contentFormat;
  return value ? { contents: markupFor(formats, value), range: rangeOf(source, (subject ?? entry)!.span) } : null;
}

/** The hover of a line, with no table cut. */
export function fullExpansion(request: DocumentRequest, line: number): string | null {
  const { folder, source, test } = request;
  const whole = { ...request, whole: true };
  const { start, end } = source.lines.span(line);
  const entry = entryAt(source, start);
  if (!test) return entry ? describeEntry(whole, entry) : null;
  const call = callsOf(folder.engine, test).find(({ span }) => span.start >= start && span.start <= end);
  const subject = subjectAt(folder.engine, test, call?.span.start ?? end);
  return (subject && describe(whole, test, subject)) ?? null;
}

function describe(request: TableRequest, test: TestFile, subject: Subject): string | undefined {
  switch (subject.kind) {
    case 'test':
      return describeTest(request, test, subject.section);
    case 'subtest':
      return describeSubtest(request, test, subject.expansion);
    case 'arg':
      return paragraphs(
        subject.expansion && describeSubtest(request, test, subject.expansion),
        describeArg(subject.index, subject.list),
      );
    case 'field':
      return describeField(test, subject.field);
    case 'call':
      return describeCall(request, test, subject.subtests);
    case 'value':
    case 'string': {
      const rows = namesOf(test, subject).map((name) => ({ name: fullName(test.binary, name) }));
      return paragraphs(`Part of ${namesHeading(request, rows)}`, namesTable(request, rows));
    }
  }
}

function fieldList(fields: [string, string][]): string {
  return fields.map(([name, value]) => `${plain(name)}: ${plain(value)}`).join(' · ');
}

function describeTest({ folder }: DocumentRequest, test: TestFile, section: TestSection): string {
  const names = unique(
    section.subtests.flatMap((subtest) =>
      expandAll(test.doc)
        .get(subtest)!
        .names.map(({ name }) => name),
    ),
  );
  const legacy = folder.engine.listing(test)?.reading.description;
  const configs = test.configs.map(({ label }) => code(label)).join(' and ') || 'no config';
  return paragraphs(
    `${code(fullName(test.binary))}: ${countLine(names.length, 'documented subtest')}, under ${configs}`,
    legacy && `\`IGT_TEST_DESCRIPTION\`: ${plain(legacy)}`,
  );
}

function describeSubtest(request: TableRequest, test: TestFile, { section, names, faults }: Expansion): string {
  if (faults.length) return `${code(section.name)} cannot be expanded as it is.`;
  const inOrder = names.toSorted((a, b) => byCodePoint(a.name, b.name));
  const described = test.describe(inOrder);
  const rows = described.map(({ name, fields }) => ({ name, description: fields.get(DESCRIPTION) }));

  const inherited = [...(section.test?.fields.values() ?? [])].filter(
    ({ name }) => name !== DESCRIPTION && !section.fields.has(name),
  );
  const own = new Set(names.map(({ name }) => name));
  const inCode = request.folder.engine.listing(test)?.reading.subtests.filter(({ name }) => own.has(name)) ?? [];
  const legacy = unique(inCode.map(legacyDescription)).filter(
    (text) => text && !rows.some(({ description }) => description === text),
  );

  return paragraphs(
    namesHeading(request, rows, section.tag.span.start),
    namesTable(request, rows),
    ciLines(request, test, [...own]),
    legacy.length > 0 &&
      `\`igt_describe\`: ${plain(legacy[0])}${legacy.length > 1 ? ` (and ${count(legacy.length - 1, 'other text')})` : ''}`,
    inherited.length > 0 && `**Inherited:** ${fieldList(inherited.map(({ name, value }) => [name, value]))}`,
  );
}

function describeArg(index: number, list: ArgList | undefined): string {
  const values = sortedValues(list);
  if (!values.length) return `\`arg[${index}]\` has no values in this comment.`;
  const shown = values.slice(0, VALUES_IN_HOVER);
  return paragraphs(
    `\`arg[${index}]\`: ${countLine(values.length, 'value')}`,
    shown.every(({ value, text }) => value === text)
      ? shown.map(({ value }) => code(value)).join(', ')
      : table(
          ['Value', 'Text'],
          shown.map(({ value, text }) => [code(value), plain(text)]),
        ),
    shown.length < values.length && `… ${andMore(values.length - shown.length)}.`,
  );
}

function describeField({ configs }: TestFile, { name }: Field): string | undefined {
  const accounts = configs.flatMap(({ config, label }) => {
    const field = config.fields.get(name);
    if (!field) return [];
    const status = `${field.mandatory ? 'mandatory' : 'optional'}${field.fill ? ', and filled from CI lists,' : ''} in ${code(label)}`;
    return [{ status, description: field.description, parents: field.parents }];
  });
  if (!accounts.length) return undefined;
  return paragraphs(
    `**${plain(name)}**: ${accounts.map(({ status }) => status).join('; ')}`,
    ...unique(accounts.map(({ description }) => description && plain(description))),
    accounts[0].parents.length > 0 && `Under ${accounts[0].parents.map(plain).join(' › ')}`,
  );
}

function describeCall(request: TableRequest, test: TestFile, subtests: CodeSubtest[]): string {
  const entries = entriesByName(test);
  const rows = subtests.map((subtest) => {
    const entry = entries.get(subtest.name);
    const documented = entry && fieldValues(entry).get(DESCRIPTION);
    const legacy = legacyDescription(subtest);
    return {
      name: fullName(test.binary, subtest.name),
      description: unique([documented, legacy].filter(Boolean)).join(' / '),
    };
  });
  const complete = request.folder.engine.listing(test)?.reading.complete;
  const names = subtests.map(({ name }) => name);
  return paragraphs(
    namesHeading(request, rows, subtests[0].call.anchor.start),
    !complete && 'The file may have others, which its source alone does not show.',
    namesTable(request, rows),
    ciLines(request, test, names),
  );
}

function describeEntry(request: TableRequest, entry: ListEntry): string {
  const { engine } = request.folder;
  const names = testsOf(engine.testIndex, entry);
  const binaries = unique(names.map((name) => splitName(name).binary));
  const descriptions = new Map(
    binaries.length === 1 ? engine.subtestsOf(binaries[0]).map((each) => [each.name, each.description]) : [],
  );
  const test = binaries.length === 1 ? engine.testOf(binaries[0]) : undefined;
  const rows = names.map((name) => ({ name, description: descriptions.get(name) }));
  const subtests = names.map((name) => splitName(name).subtest ?? '');
  return paragraphs(
    `${'pattern' in entry ? 'Blocks' : 'Runs'} ${namesHeading(request, rows, entry.span.start, 'test')}`,
    namesTable(request, rows),
    test && ciLines(request, test, subtests),
  );
}
