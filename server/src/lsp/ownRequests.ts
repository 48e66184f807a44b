// The requests of protocol.ts.
import type { CancellationToken } from 'vscode-languageserver/node';
import type { Subtest, TreeConfig } from '../engine/engine';
import type { BuildAddition, ConfigInfo, Requests, SourcePlace, SubtestInfo } from '../../../common/src/protocol';
import { documentedIn } from '../engine/testplan/expansion';
import { orderFields } from '../engine/testplan/hierarchy';
import { DESCRIPTION } from '../engine/testplan/model';
import { getOrSet, groupBy, unique } from '../engine/text/collections';
import type { Source } from '../engine/text/source';
import type { FileSpan } from '../engine/text/span';
import { codeOf, listAddition, listsOf, testlistLines, testsAt } from './features/aroundTest';
import { affectedTests } from './features/affected';
import { terminalCommand } from './features/commandLine';
import { documentation } from './features/documentation';
import { fullExpansion } from './features/hover';
import type { Folder } from './folder';
import { runJob, signalOf } from './runJob';
import type { Located, Session } from './session';

export function serveOwnRequests(session: Session): void {
  const { client } = session;
  const on = <M extends keyof Requests>(
    method: M,
    handler: (
      params: Requests[M]['params'],
      cancel: CancellationToken,
    ) => Requests[M]['result'] | Promise<Requests[M]['result']>,
  ): void => {
    client.connection.onRequest(method, (params: Requests[M]['params'], cancel: CancellationToken) =>
      session.answering().then(() => handler(params, cancel)),
    );
  };
  const indexed = async (shown: string): Promise<Located | undefined> => {
    const at = session.locatePath(shown);
    await at?.folder.scheduler.indexed();
    return at;
  };
  const withSource = (shown: string): (Located & { source: Source }) | undefined => {
    const at = session.locatePath(shown);
    const source = at?.folder.engine.source(at.file);
    return at && source && { ...at, source };
  };

  on('igt/projects', () =>
    session.folders.map((folder) => {
      folder.lookForBuild();
      const { buildDir, configs } = folder.engine;
      return {
        root: folder.shownRoot,
        configs: configs.map((config) => configInfo(folder, config)),
        buildDir: buildDir && folder.shownPath(buildDir),
      };
    }),
  );
  on('igt/file', ({ path }) => {
    const at = session.locatePath(path);
    if (!at) return null;
    const { folder, file } = at;
    const own = folder.engine.configAt(file);
    const configs = (own ? [own] : folder.engine.configsOf(file)).map((config) => configInfo(folder, config));
    return { root: folder.shownRoot, configs, binary: folder.engine.test(file)?.binary };
  });
  on('igt/binaries', async ({ root }) => {
    const folder = (await indexed(root))?.folder;
    return folder ? binariesOf(folder) : [];
  });
  on('igt/subtests', ({ root, binary }) => {
    const folder = session.locatePath(root)?.folder;
    return folder ? folder.engine.subtestsOf(binary).map((subtest) => subtestInfo(folder, subtest)) : [];
  });
  on('igt/plan', async (params) => {
    const at = await indexed(params.config);
    const config = at?.folder.engine.configAt(at.file);
    if (!at || !config) return null;
    const { folder } = at;
    const [excluded] = [...config.config.fields.values()].flatMap(({ fill }) => fill?.exclude ?? []);
    const mainBlocklist = excluded && folder.relative(config.resolve(excluded.file.value));
    return {
      root: folder.shownRoot,
      config: configInfo(folder, config),
      rows: planRows(folder, config),
      mainBlocklist,
    };
  });
  on('igt/documentation', ({ path }) => {
    const at = session.locatePath(path);
    const test = at?.folder.engine.test(at.file);
    return at && test ? documentation(test, at.folder.engine.listing(test)?.reading) : null;
  });
  on('igt/expansion', ({ path, line }) => {
    const at = session.locatePath(path);
    const source = at?.folder.engine.source(at.file);
    return at && source
      ? fullExpansion({ client, folder: at.folder, source, test: at.folder.engine.test(at.file) }, line)
      : null;
  });
  on('igt/commandLine', ({ root, tests, debug }) => {
    const folder = session.locatePath(root)?.folder;
    return folder ? terminalCommand(folder, tests, debug) : null;
  });
  on('igt/testsAt', (place) => {
    const at = withSource(place.path);
    const tests = at && testsAt(at.folder.engine, at.source, at.source.lines.offset(place));
    return tests ? { root: at.folder.shownRoot, tests } : null;
  });
  on('igt/code', ({ root, test }) => {
    const folder = session.locatePath(root)?.folder;
    return (folder && placeOf(folder, codeOf(folder.engine, test))) ?? null;
  });
  on('igt/lists', ({ root, likelyFor }) => {
    const folder = session.locatePath(root)?.folder;
    return folder ? listsOf(folder, likelyFor) : [];
  });
  on('igt/testlist', ({ path }) => {
    const at = withSource(path);
    return at ? testlistLines(at.folder.engine, at.source) : [];
  });
  on('igt/addToList', ({ path, tests }) => {
    const at = withSource(path);
    return at ? listAddition(at.folder, at.source, tests) : null;
  });
  on('igt/addToBuild', ({ root, binary }) => {
    const folder = session.locatePath(root)?.folder;
    return (folder && buildAddition(folder, binary)) ?? null;
  });
  on('igt/affected', ({ root, ...params }, cancel) => {
    const folder = session.locatePath(root)?.folder;
    return folder ? affectedTests(folder, params, cancel) : null;
  });
  on('igt/risks', ({ root, tests }, cancel) => {
    const folder = session.locatePath(root)?.folder;
    return folder ? runJob('risks', { ...folder.jobTree, openTexts: folder.openTexts, tests }, signalOf(cancel)) : [];
  });
}

function buildAddition(folder: Folder, binary: string): BuildAddition | undefined {
  const file = folder.engine.testOf(binary)?.path;
  const findings = file ? folder.engine.findingsIn(file, { hierarchy: false }) : [];
  const [fix] = findings.find(({ code }) => code === 'not-built')?.fixes?.() ?? [];
  if (!fix) return undefined;
  const [edit] = fix.edits;
  return { title: fix.title, place: placeOf(folder, { ...edit, path: edit.path! })!, text: edit.text };
}

function configInfo(folder: Folder, { source, config, label }: TreeConfig): ConfigInfo {
  const fields = orderFields(config);
  const hierarchy = fields.filter(({ heading }) => heading).map(({ name }) => name);
  return {
    path: folder.shownPath(source.path),
    name: config.name ?? label,
    hierarchy,
    fields: unique([...hierarchy, ...fields.map(({ name }) => name)]),
  };
}

function placeOf(folder: Folder, span: FileSpan | undefined): SourcePlace | undefined {
  const source = span && folder.engine.source(span.path);
  return source && { path: folder.shownPath(span.path), ...source.lines.position(span.start) };
}

function subtestInfo(folder: Folder, { name, span, description, fields }: Subtest): SubtestInfo {
  return {
    name,
    place: placeOf(folder, span),
    description,
    fields: Object.fromEntries([...fields].filter(([field]) => field !== DESCRIPTION)),
  };
}

function binariesOf(folder: Folder): Requests['igt/binaries']['result'] {
  const { engine } = folder;
  return engine.testIndex.binaries.flatMap((binary) => {
    const { subtests, complete } = engine.testIndex.get(binary)!;
    const test = engine.testOf(binary);
    const reading = test && engine.listing(test)?.reading;
    if (complete && !subtests.length) return [];
    const [section] = test?.doc.tests ?? [];
    const span = section?.tag.span ?? reading?.main ?? { start: 0, end: 0 };
    return {
      root: folder.shownRoot,
      binary,
      place: test && placeOf(folder, { ...span, path: test.path }),
      configs: test?.configs.map(({ source }) => folder.shownPath(source.path)) ?? [],
      description: section?.fields.get(DESCRIPTION)?.value || reading?.description || section?.name,
      count: subtests.length,
      simple: subtests[0] === '',
      complete,
    };
  });
}

function planRows(folder: Folder, config: TreeConfig): NonNullable<Requests['igt/plan']['result']>['rows'] {
  const { engine } = folder;
  const tests = engine.allTests().filter((test) => test.configs.includes(config));
  return tests.flatMap((test) => {
    const documented = [...groupBy(documentedIn(test.docUnder(config)), ({ name }) => name).values()].map((alike) =>
      alike.at(-1)!,
    );
    const blockedBy = new Map<string, Set<string>>();
    for (const { list, names } of engine.listUses(
      test.binary,
      documented.map(({ name }) => name),
      'blocklist',
    )) {
      const label = folder.relative(list.path);
      for (const name of names) getOrSet(blockedBy, name, () => new Set()).add(label);
    }
    return test.describe(documented, config).map(({ name, fields }, at) => ({
      ...subtestInfo(folder, {
        name,
        fields,
        description: fields.get(DESCRIPTION),
        span: { ...documented[at].section.tag.span, path: test.path },
      }),
      blockedBy: [...(blockedBy.get(name) ?? [])],
    }));
  });
}
