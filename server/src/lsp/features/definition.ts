// Definition and references, which lead between a subtest's comment, its call and the lists.
import type { Location, ReferenceParams } from 'vscode-languageserver/node';
import { splitName, subtestPart } from '../../../../common/src/names';
import type { TestFile } from '../../engine/engine';
import { listFilesOf } from '../../engine/testplan/config';
import { documentedIn } from '../../engine/testplan/expansion';
import { groupBy, unique } from '../../engine/text/collections';
import { type FileSpan, touches } from '../../engine/text/span';
import type { Folder } from '../folder';
import type { PositionRequest } from '../request';
import { entryAt, testsOf } from './listSubject';
import { namesOf, rowOfName, type Subject, subjectAt } from './subject';

const MOST_BINARIES = 50;

function locate(folder: Folder, spans: FileSpan[]): Location[] {
  return [...groupBy(spans, ({ path, start }) => `${start} ${path}`).values()].flatMap(([span]) =>
    folder.locate(span.path, span),
  );
}

function inComments(test: TestFile, names: ReadonlySet<string>): FileSpan[] {
  return documentedIn(test.doc)
    .filter(({ name }) => names.has(subtestPart(name)))
    .map(({ section }) => ({ ...section.nameSpan, path: test.path }));
}

function inCode({ engine }: Folder, test: TestFile, names: ReadonlySet<string>, value?: string): FileSpan[] {
  return (engine.listing(test)?.reading.subtests ?? [])
    .filter(({ name }) => names.has(name))
    .map((subtest, _, all) => {
      const row =
        subtest.parts.find(({ text }) => text === value)?.origin ??
        (all.length === 1 ? rowOfName(engine, test, subtest.name) : undefined);
      return row ?? { ...subtest.call.anchor, path: test.path };
    });
}

function subtestsOfSubject(test: TestFile, subject: Subject): Set<string> {
  return new Set(namesOf(test, subject).map(subtestPart));
}

/** The tests that a line of a list names, by file. */
function listed({ folder, source, offset }: PositionRequest): { test: TestFile; names: Set<string>; whole: boolean }[] {
  const entry = entryAt(source, offset);
  const names = entry ? testsOf(folder.engine.testIndex, entry).map(splitName) : [];
  return [...groupBy(names, ({ binary }) => binary)].slice(0, MOST_BINARIES).flatMap(([binary, own]) => {
    const test = folder.engine.testOf(binary);
    const whole = splitName(entry!.text).subtest === undefined;
    return test ? [{ test, names: new Set(own.map(({ subtest = '' }) => subtest)), whole }] : [];
  });
}

export function definition(request: PositionRequest): Location[] | null {
  const { folder, source, test, offset } = request;
  const subject = test && subjectAt(folder.engine, test, offset);
  const config = folder.engine.configAt(source.path);
  let spans: FileSpan[];
  if (subject) spans = definitionOf(folder, test, subject);
  else if (config) {
    const named = [...listFilesOf(config.config), ...config.config.files].filter(({ span }) => touches(span, offset));
    spans = named.map(({ value }) => ({ path: config.resolve(value), start: 0, end: 0 }));
  } else {
    spans = listed(request).flatMap(({ test, names, whole }) => {
      const head = whole && (test.doc.tests[0]?.nameSpan ?? folder.engine.listing(test)?.reading.main);
      if (head) return [{ ...head, path: test.path }];
      const row = names.size === 1 ? rowOfName(folder.engine, test, [...names][0]) : undefined;
      if (row) return [row];
      const comments = inComments(test, names);
      return comments.length ? comments : inCode(folder, test, names);
    });
  }
  return spans.length ? locate(folder, spans) : null;
}

function definitionOf(folder: Folder, test: TestFile, subject: Subject): FileSpan[] {
  const names = subtestsOfSubject(test, subject);
  switch (subject.kind) {
    case 'field':
      return test.configs.flatMap(({ config, source }) => {
        const span = config.fields.get(subject.field.name)?.span;
        return span ? [{ ...span, path: source.path }] : [];
      });
    case 'arg':
      return subject.list?.headers.slice(0, 1).map(({ span }) => ({ ...span, path: test.path })) ?? [];
    case 'test': {
      const main = folder.engine.listing(test)?.reading.main;
      return main ? [{ ...main, path: test.path }] : [];
    }
    case 'subtest':
      return inCode(folder, test, names);
    case 'value':
      return inCode(folder, test, names, subject.value.value);
    case 'call':
      return inComments(test, names);
    case 'string': {
      const text = test.source.slice(subject.span);
      const values = documentedIn(test.doc).flatMap(({ name, values }) =>
        names.has(name) ? values.filter(({ value }) => value === text) : [],
      );
      return values.length ? unique(values).map(({ span }) => ({ ...span, path: test.path })) : inComments(test, names);
    }
  }
}

export function references(request: PositionRequest, { context }: ReferenceParams): Location[] | null {
  const { folder, test, offset } = request;
  const subject = test && subjectAt(folder.engine, test, offset);
  const groups = subject ? [{ test, names: subtestsOfSubject(test, subject) }] : listed(request);
  const spans = groups.flatMap(({ test, names }) => [
    ...(context?.includeDeclaration === false ? [] : inComments(test, names)),
    ...inCode(folder, test, names),
    ...folder.engine.listUses(test.binary, [...names]).map(({ list, line }) => ({ ...line.span, path: list.path })),
  ]);
  return spans.length ? locate(folder, spans) : null;
}
