import type { CodeLens } from 'vscode-languageserver/node';
import { fullName, isValidName } from '../../../../common/src/names';
import type { TestFile } from '../../engine/engine';
import { listKind, readTestlist } from '../../engine/lists/format';
import type { RunArgument } from '../../../../common/src/protocol';
import { expandAll } from '../../engine/testplan/expansion';
import { headSpan } from '../../engine/testplan/model';
import { unique } from '../../engine/text/collections';
import type { Span } from '../../engine/text/span';
import { rangeOf } from '../folder';
import type { DocumentRequest } from '../request';
import { namesToRun } from './aroundTest';
import { namesPreviews } from './namesPreview';
import { expansionArgument } from './namesTable';
import { callsOf } from './subject';

export function codeLenses(request: DocumentRequest): CodeLens[] {
  const { folder, source, test } = request;
  if (!folder.settings.codeLens) return [];
  if (test) return testLenses(request, test);
  return listKind(source.path) === 'testlist' ? testlistLenses(request) : [];
}

function lens(
  { folder, source }: DocumentRequest,
  span: Span,
  title: string,
  command: string,
  tests: string[],
  pick = false,
): CodeLens[] {
  const argument: RunArgument = { tests, root: folder.shownRoot, ...(pick && { pick }) };
  return tests.length ? [{ range: rangeOf(source, span), command: { title, command, arguments: [argument] } }] : [];
}

function runAndDebug(request: DocumentRequest, span: Span, tests: string[]): CodeLens[] {
  const pick = tests.length > 1;
  return [
    ...lens(request, span, pick ? `Run… (${tests.length})` : 'Run', 'igt.run', tests, pick),
    ...lens(request, span, pick ? 'Debug…' : 'Debug', 'igt.debug', tests, pick),
  ];
}

function testLenses(request: DocumentRequest, test: TestFile): CodeLens[] {
  const { engine } = request.folder;
  const expansions = expandAll(test.doc);
  return [
    ...test.doc.tests.flatMap((section) => {
      const tests = engine.runnableNames(
        test,
        section.subtests.flatMap((subtest) => expansions.get(subtest)!.names),
      );
      return lens(request, headSpan(section), `Run all (${tests.length})`, 'igt.run', tests);
    }),
    ...[...expansions].flatMap(([section, { names }]) =>
      runAndDebug(request, headSpan(section), engine.runnableNames(test, names)),
    ),
    ...callsOf(engine, test).flatMap(({ span, subtests }) => {
      const names = unique(subtests.map(({ name }) => name)).filter((name) => !name || isValidName(name));
      return runAndDebug(
        request,
        span,
        names.map((name) => fullName(test.binary, name)),
      );
    }),
    ...namesPreviews(request, test).flatMap(({ span, lens: title }) => {
      const command = { command: 'igt.showExpansion', arguments: [expansionArgument(request, span.start)] };
      return title ? { range: rangeOf(request.source, span), command: { title, ...command } } : [];
    }),
  ];
}

function testlistLenses(request: DocumentRequest): CodeLens[] {
  const { client, folder, source } = request;
  const lines = readTestlist(source).map((entry) => ({ span: entry.span, tests: namesToRun(folder.engine, entry) }));
  const all = unique(lines.flatMap(({ tests }) => tests));
  return [
    ...lens(request, { start: 0, end: 0 }, `Run this testlist (${all.length})`, 'igt.run', all),
    ...(client.options.testlistGutter ? [] : lines).flatMap(({ span, tests }) => [
      ...lens(request, span, tests.length > 1 ? `Run (${tests.length})` : 'Run', 'igt.run', tests),
      ...lens(request, span, tests.length > 1 ? 'Debug…' : 'Debug', 'igt.debug', tests, tests.length > 1),
    ]),
  ];
}
