// Gives each kind of file to the rules.
import path from 'node:path';
import type { FileRole, ListContext } from '../checks/context';
import { type Code, type Finding, runRules } from '../checks/registry';
import { withBuildOutcome } from '../checks/buildOutcome';
import { LIMITS } from '../limits';
import { listKind } from '../lists/format';
import { Source } from '../text/source';
import { touches } from '../text/span';
import { count } from '../../../../common/src/words';
import type { TreeConfig } from './configs';
import { glob } from './glob';
import type { CodeFindings } from './keptCodeFindings';
import { isIgtRoot } from './layout';
import type { Project } from './project';
import type { TestFile } from './testFile';

export interface CheckScope {
  /** Compare with the code. On unless false. */
  code?: boolean;
  /** Judge spelling, for which every comment of the tree is read. */
  spelling?: boolean;
  /** Compare Category and the like with the config's other files, which reads their comments. On unless false. */
  hierarchy?: boolean;
  /** The caller uses no fixes, so an open file's findings in its code can be kept while its comments are edited. */
  withoutFixes?: boolean;
  /** Rules for C that need not run. */
  unwanted?: readonly Code[];
  /** In a list, look up the tests of only some lines. */
  isJudged?: ListContext['isJudged'];
}

/** In the order of the file. */
export function findingsIn(project: Project, file: string, scope: CheckScope = {}): Finding[] {
  if (!project.testPaths.has(file) && !project.checkedPaths.includes(file)) return [];
  const source = project.files.load(file);
  if (!(source instanceof Source)) return runRules('checkUnreadable', source);

  const [role, own] = ofFile(project, source, scope);
  const findings = outsideConflicts(source, [...runRules('checkFile', { source, role }), ...own]);
  return withinLimit(findings.sort((a, b) => a.span.start - b.span.start));
}

function ofFile(project: Project, source: Source, scope: CheckScope): [FileRole, Finding[]] {
  const file = source.path;
  const config = project.configs.at(file);
  if (config) return ['config', ofConfig(project, config)];
  const test = project.layout.lists.includes(file) ? undefined : project.test(file);
  if (test) return [test.configs.length ? 'test' : 'other', ofTest(project, test, scope)];
  const { files, surveys, layout, known } = project;
  const { meson } = surveys;
  if (path.basename(file) === 'meson.build') {
    const exists = (each: string): boolean => files.kind(each) !== undefined;
    return ['other', runRules('checkMeson', { source, meson, exists })];
  }
  const readers = surveys.readersOf(file);
  if (!readers.length && isAnotherToolsList(project, source)) return ['other', []];
  const paths = [file, ...[...layout.aliases].flatMap(([link, target]) => (target === file ? link : []))];
  const context = { source, kind: listKind(file), testIndex: known, readers, paths, meson, isJudged: scope.isJudged };
  const findings = runRules('checkList', context);
  return [readers.length ? 'named-list' : 'list', findings];
}

/** IGT's tree holds tools with test suites of their own, whose lists name none of the runner's tests. */
function isAnotherToolsList({ root, files }: Project, { path: file, text }: Source): boolean {
  const folder = path.dirname(file);
  const inTests = path.join(folder, '/').startsWith(path.join(root, 'tests/'));
  return isIgtRoot(files, root) && folder !== root && !inTests && !text.includes('igt@');
}

/** One finding stands for all that is inside the file's merge conflicts, and no fix edits such a file. */
function outsideConflicts({ conflicts }: Source, findings: Finding[]): Finding[] {
  if (!conflicts.length) return findings;
  return findings
    .filter(({ code, span }) => code === 'merge-conflict' || !conflicts.some((each) => touches(each, span.start)))
    .map((finding) => ({ ...finding, fixes: undefined }));
}

function withinLimit(findings: Finding[]): Finding[] {
  if (findings.length <= LIMITS.findingsPerFile) return findings;
  const problem = `This file has more than the limit of ${count(LIMITS.findingsPerFile, 'finding')}.`;
  const { span } = findings[LIMITS.findingsPerFile];
  return [
    ...findings.slice(0, LIMITS.findingsPerFile),
    { code: 'limit', span, problem, advice: 'Those from here on are left out.' },
  ];
}

function ofConfig({ files }: Project, treeConfig: TreeConfig): Finding[] {
  const { source, label, config, folder } = treeConfig;
  return runRules('checkConfig', {
    source,
    label,
    config,
    matchesAnything: (pattern) => glob(files, folder, pattern).length > 0,
    whyUnreadable(list) {
      const loaded = files.load(treeConfig.resolve(list));
      return loaded instanceof Source ? undefined : loaded.detail;
    },
  });
}

function ofTest(project: Project, test: TestFile, scope: CheckScope): Finding[] {
  const { code = true, spelling, hierarchy = true } = scope;
  if (test.isUnread) return [];
  const { configs } = test;
  const findings = new Map<string, Finding>();
  for (const config of configs) {
    const vocabulary = spelling ? project.words.current() : undefined;
    const placements = hierarchy ? project.surveys.placements(config) : undefined;
    const context = { ...project.context(test, config, code), vocabulary, placements };
    // Two configs, or two subtests that inherit one field, see the same mistake.
    for (const finding of withBuildOutcome(context, runRules('checkComments', context))) {
      const key = `${finding.code} ${finding.span.start}`;
      if (!findings.has(key) || (finding.severity === 'error' && findings.get(key)!.severity !== 'error'))
        findings.set(key, finding);
    }
  }
  const inComments = [...findings.values()];
  const inCode = code ? ofCode(project, test, scope) : [];
  // A bad name is one mistake, whether its comment has it too or now misses its subtest.
  const isBadName = ({ code }: Finding): boolean => code === 'bad-name';
  if (inComments.some(isBadName)) return [...inComments, ...inCode.filter((finding) => !isBadName(finding))];
  const misnamed = inCode.some((finding) => isBadName(finding) && finding.severity !== 'warning');
  return [...inComments.filter(({ code }) => !misnamed || code !== 'stale-subtest'), ...inCode];
}

function ofCode(project: Project, { path: file, source, configs }: TestFile, scope: CheckScope): Finding[] {
  const { listings, surveys, files, codeFindings } = project;
  const reading = listings?.read(file);
  if (!reading) return [];
  const check = (): CodeFindings => {
    const functions = listings!.reader.functions(file);
    const isIncluded = (): boolean => surveys.isIncluded(file);
    const context = { source, configs, reading, functions, meson: () => surveys.meson, isIncluded };
    return {
      findings: runRules('checkCode', context, scope.unwanted),
      bodies: functions.bodies.map(({ placed: { start, end } }) => ({ start, end })),
    };
  };
  const isKept = scope.withoutFixes && files.openText(file) !== undefined;
  return isKept ? codeFindings.of(file, source.text, reading, check) : check().findings;
}
