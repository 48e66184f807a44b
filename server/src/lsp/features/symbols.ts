import { type DocumentSymbol, type SymbolInformation, SymbolKind } from 'vscode-languageserver/node';
import { fullName, splitName, withoutDynamic } from '../../../../common/src/names';
import { entriesByName, type TestFile } from '../../engine/engine';
import { expandAll } from '../../engine/testplan/expansion';
import { DESCRIPTION, headSpan, type SubtestSection } from '../../engine/testplan/model';
import { groupBy } from '../../engine/text/collections';
import { lineEnd } from '../../engine/text/lines';
import type { Span } from '../../engine/text/span';
import { count } from '../../../../common/src/words';
import { rangeOf } from '../folder';
import type { LiveFolder } from '../liveFolder';
import type { DocumentRequest } from '../request';
import { callsOf } from './subject';

const MOST_SYMBOLS = 500;
const MOST_CHILDREN = 2000;

export function documentSymbols(request: DocumentRequest): DocumentSymbol[] | SymbolInformation[] | null {
  const { client, folder, source, test } = request;
  if (!test) return null;
  const tree = symbolTree(request, test);
  const nests = client.capabilities.textDocument?.documentSymbol?.hierarchicalDocumentSymbolSupport;
  return nests ? tree : flatSymbols(folder.uriOf(source.path), tree);
}

function flatSymbols(uri: string, symbols: DocumentSymbol[], containerName?: string): SymbolInformation[] {
  return symbols.flatMap(({ name, kind, range, children = [] }) => [
    { name, kind, location: { uri, range }, containerName },
    ...flatSymbols(uri, children, name),
  ]);
}

/**
 * Each symbol stays within one line. Sticky scroll pins the symbols of one server only, the one whose symbols span the
 * most lines, and that has to be the C server.
 */
function symbolTree({ folder, source }: DocumentRequest, test: TestFile): DocumentSymbol[] {
  const symbol = (name: string, kind: SymbolKind, span: Span, rest: Partial<DocumentSymbol> = {}): DocumentSymbol => {
    const range = rangeOf(source, { start: span.start, end: Math.min(span.end, lineEnd(source.text, span.start)) });
    return { name: name || fullName(test.binary), kind, range, selectionRange: range, ...rest };
  };
  const leaves = (names: { name: string }[], span: Span): DocumentSymbol[] =>
    names.slice(0, MOST_CHILDREN).map(({ name }) => symbol(name, SymbolKind.Method, span));

  const ofSubtest = (section: SubtestSection): DocumentSymbol => {
    const { names, wildcards } = expandAll(test.doc).get(section)!;
    const rest = wildcards.length
      ? { detail: count(names.length, 'subtest'), children: leaves(names, section.nameSpan) }
      : { detail: section.fields.get(DESCRIPTION)?.value };
    return symbol(section.name, wildcards.length ? SymbolKind.Array : SymbolKind.Method, headSpan(section), rest);
  };
  const documented = entriesByName(test);
  return [
    ...test.doc.tests.map((section) =>
      symbol(section.name, SymbolKind.Module, headSpan(section), { detail: fullName(test.binary) }),
    ),
    ...test.doc.subtests.map(ofSubtest),
    ...callsOf(folder.engine, test).flatMap(({ span, subtests }) =>
      leaves(
        subtests.filter(({ name }) => !documented.has(name)),
        span,
      ),
    ),
  ];
}

export async function workspaceSymbols(folder: LiveFolder, query: string): Promise<SymbolInformation[]> {
  const { engine } = folder;
  const wanted = query.trim().toLowerCase();
  const pasted = /^igt@([^@]+)@/.exec(wanted)?.[1];
  const named = engine.testIndex.binaries.filter((binary) => binary.toLowerCase() === pasted);
  // A pasted name needs one file, and need not wait for the rest.
  if (!named.length) await folder.scheduler.indexed();

  // A report may name a dynamic subtest, which only running shows. Its subtest is the nearest thing.
  const { dynamic } = splitName(query.trim());
  const words = (pasted ? withoutDynamic(wanted) : wanted).split(/\s+/);
  const matches = (name: string): boolean => words.every((word) => name.toLowerCase().includes(word));
  const binaries = named.length ? named : engine.testIndex.binaries;
  const found = wanted ? binaries.flatMap((binary) => engine.testIndex.get(binary)!.names.filter(matches)) : [];
  const exact = found.filter((name) => name.toLowerCase() === withoutDynamic(wanted));
  const chosen = new Set([...exact, ...(pasted && dynamic ? [] : found.slice(0, MOST_SYMBOLS))]);

  const subtests = [...groupBy(chosen, (name) => splitName(name).binary).keys()]
    .flatMap((binary) => engine.subtestsOf(binary).filter(({ name }) => chosen.has(name)))
    .sort((a, b) => Number(exact.includes(b.name)) - Number(exact.includes(a.name)))
    .flatMap(({ name, span }) =>
      (span ? folder.locate(span.path, span) : []).map((location) => ({
        name: pasted && dynamic ? `${name}@${dynamic}` : name,
        kind: SymbolKind.Method,
        location,
      })),
    );
  const tests = binaries
    .filter((binary) => matches(fullName(binary)) && !chosen.has(fullName(binary, '')))
    .slice(0, MOST_SYMBOLS)
    .flatMap((binary) => engine.testOf(binary) ?? [])
    .flatMap((test) => {
      const span = test.doc.tests[0]?.tag.span ?? engine.listing(test)?.reading.main;
      return (span ? folder.locate(test.path, span) : []).map((location) => ({
        name: fullName(test.binary),
        kind: SymbolKind.Module,
        location,
      }));
    });
  return [...tests, ...subtests];
}
