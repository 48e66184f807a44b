// Gives each kind of file its checks.
import { badConfig } from '../checks/badConfig';
import type { Finding } from '../checks/finding';
import { checkPatterns } from '../checks/lists/patterns';
import { unknownTest } from '../checks/lists/unknownTest';
import { encoding, withConflicts } from '../checks/saving';
import { checkUnderConfig } from '../checks/testFile';
import { LIMITS } from '../limits';
import { listKind } from '../lists/format';
import { Source } from '../text/source';
import { count } from '../text/words';
import type { TreeConfig } from './configs';
import type { ReadFailure } from './disk';
import { glob } from './glob';
import type { Project } from './project';
import type { TestFile } from './testFile';

export interface Scope {
  /** Compare with the code. On unless false. */
  code?: boolean;
  /** Judge spelling, for which every comment of the tree is read. */
  spelling?: boolean;
}

/** In the order of the file. */
export function findingsIn(project: Project, file: string, scope: Scope = {}): Finding[] {
  const isList = project.layout.lists.includes(file);
  if (!isList && !project.testPaths.has(file) && !project.configPaths.includes(file)) return [];
  const source = project.files.load(file);
  if (!(source instanceof Source)) return unreadable(source);

  const config = project.configs.at(file);
  const own = config
    ? ofConfig(project, config)
    : isList
      ? ofList(project, source)
      : ofTest(project, project.test(file)!, scope);
  const findings = withConflicts(source, own).sort((a, b) => a.span.start - b.span.start);
  if (findings.length <= LIMITS.findingsPerFile) return findings;
  const problem = `This file has more than the limit of ${count(LIMITS.findingsPerFile, 'finding')}.`;
  const { span } = findings[LIMITS.findingsPerFile];
  return [
    ...findings.slice(0, LIMITS.findingsPerFile),
    { code: 'limit', span, problem, advice: 'Those from here on are left out.' },
  ];
}

function unreadable({ failure, detail }: ReadFailure): Finding[] {
  const code = failure === 'too-large' || failure === 'link-loop' ? 'limit' : 'unreadable-file';
  const reason = failure === 'missing' ? 'it is a link to nothing, or was just deleted' : detail;
  return [{ code, span: { start: 0, end: 0 }, problem: `This file is not checked: ${reason}.` }];
}

function ofConfig({ files }: Project, config: TreeConfig): Finding[] {
  const findings = badConfig(config, {
    matchesAnything: (pattern) => glob(files, config.folder, pattern).length > 0,
    whyUnreadable(list) {
      const loaded = files.load(config.resolve(list));
      return loaded instanceof Source ? undefined : loaded.detail;
    },
  });
  return [...encoding(config.source, 'config'), ...findings];
}

function ofList({ known }: Project, source: Source): Finding[] {
  const check = listKind(source.path) === 'testlist' ? unknownTest : checkPatterns;
  return [...encoding(source, 'list'), ...check(source, known)];
}

function ofTest(project: Project, test: TestFile, { code = true, spelling }: Scope): Finding[] {
  if (test.isUnread) return [];
  const hazards = (code && project.listings?.read(test.path)?.hazards) || [];
  const findings = new Map<string, Finding>();
  for (const config of test.configs) {
    const vocabulary = spelling ? project.words.current() : undefined;
    // Two configs, or two subtests that inherit one field, see the same mistake.
    for (const finding of checkUnderConfig(project.context(test, config, code), vocabulary)) {
      const key = `${finding.code} ${finding.span.start}`;
      if (!findings.has(key) || (finding.severity === 'error' && findings.get(key)!.severity !== 'error'))
        findings.set(key, finding);
    }
  }
  // A bad name is one mistake, whether its comment has it too or now misses its subtest.
  const own = [...findings.values()];
  const judgesNames = test.configs.length > 0 && !own.some(({ code }) => code === 'bad-name');
  const inCode = hazards.filter(({ code }) => code !== 'bad-name' || judgesNames);
  const misnamed = inCode.some(({ code }) => code === 'bad-name');
  return [
    ...(test.configs.length ? encoding(test.source, 'test') : []),
    ...own.filter(({ code }) => !misnamed || code !== 'stale-subtest'),
    ...inCode.map(({ code, span, message }) => ({ code, span, problem: message })),
  ];
}
