// Reads a config and its files as IGT's script does, for `doc`.
import path from 'node:path';
import { fromPython } from '../../../common/src/patterns/dialect';
import { Pattern } from '../../../common/src/patterns/pattern';
import { obstacleIn, scriptWarnings } from '../../../server/src/engine/testplan/obstacles';
import { type Plan, type PlanTest, testsOfFile } from '../../../server/src/engine/reports/plan';
import { type Config, parseConfig } from '../../../server/src/engine/testplan/config';
import { commentExcerpt } from '../../../server/src/engine/testplan/excerpt';
import { Filler } from '../../../server/src/engine/testplan/fill';
import type { FileDoc } from '../../../server/src/engine/testplan/model';
import { readAsIgt } from '../../../server/src/engine/testplan/parser';
import { getOrSet } from '../../../server/src/engine/text/collections';
import { decode } from '../../../common/src/encoding';
import { Source } from '../../../server/src/engine/text/source';
import { quote } from '../../../common/src/words';
import { realDisk } from '../../../server/src/engine/workspace/disk';
import { filesOfConfig, globAll } from '../../../server/src/engine/workspace/glob';
import { Failure } from '../failure';

export interface PlanOptions {
  includePlan?: boolean;
  files?: string[];
  toJson?: string;
  filterField?: string[] | true;
}

function readBytes(file: string): Buffer {
  const bytes = realDisk.read(file);
  if ('failure' in bytes) throw new Failure(`cannot read ${file}: ${bytes.detail}`);
  return bytes;
}

export function readSource(file: string, bytes = readBytes(file)): Source {
  return new Source(file, decode(bytes).text);
}

/** The whole text is read only to give the line and column of something that is wrong. */
function readComments(file: string, config: Config, configPath: string, warn: (line: string) => void): FileDoc {
  const bytes = readBytes(file);
  const excerpt = commentExcerpt(bytes);
  if (excerpt !== undefined) {
    const doc = readAsIgt(excerpt, config.fieldNames);
    if (!doc.complaints.length && !obstacleIn(new Source(file, excerpt), doc)) return doc;
  }
  const source = readSource(file, bytes);
  const doc = readAsIgt(source.text, config.fieldNames);
  const obstacle = obstacleIn(source, doc);
  if (obstacle) throw failAt(source, obstacle.offset, `${obstacle.reason}. "igt-testplan check" says more.`);
  scriptWarnings(source, doc, configPath).forEach(warn);
  return doc;
}

function failAt(source: Source, offset: number, reason: string): Failure {
  const { line, character } = source.lines.position(offset);
  return new Failure(`${path.normalize(source.path)}:${line + 1}:${character + 1}: ${reason}`, 1);
}

/** `warn` takes the lines that the script prints while it reads. */
export function loadPlan(configPath: string, options: PlanOptions, warn: (line: string) => void): Plan {
  const source = readSource(configPath);
  const config = parseConfig(source.text);
  // With --files, the config needs none of its own.
  const fault = config.faults.find(
    ({ message, harmless }) => !harmless && !(options.files && message.includes('has no "files"')),
  );
  if (fault) throw failAt(source, fault.span.start, fault.message);

  const folder = realDisk.realPath(path.dirname(configPath));
  const filler = new Filler(config, (file) => readSource(`${folder}/${file}`).text);
  const files = options.files?.filter(Boolean) ?? filesOfConfig(realDisk, folder, config);
  const planned = globAll(realDisk, folder, (options.includePlan && config.planningFiles) || []);
  if (!files.length && !planned.length) throw new Failure(`${configPath}: its "files" match no file`, 1);

  const read = (file: string, prefix: string, className: string | undefined): PlanTest[] =>
    testsOfFile(
      readComments(file, config, configPath, warn),
      { path: file, prefix, className },
      Boolean(options.toJson),
    );
  const tests = [
    ...files.flatMap((file) =>
      read(file, 'igt@', options.includePlan && config.planningFiles ? 'Implemented' : undefined),
    ),
    ...planned.flatMap((file) => read(file, 'planned@', files.length ? 'Planned' : undefined)),
  ];

  const driver = driverOf(configPath);
  const state = !planned.length ? 'Implemented' : files.length ? 'Planned and implemented' : 'Planned';
  return {
    title: `${state} ${config.name ?? `tests for ${driver} driver`}`,
    config,
    drivers: config.drivers ?? [driver],
    withClass: options.includePlan ?? false,
    files,
    tests,
    filler,
    filters: new Map(
      (Array.isArray(options.filterField) ? options.filterField : []).map((text) => parseFilter(config, text)),
    ),
  };
}

/** IGT names the driver after the config's folder, as the command line spells it. */
function driverOf(configPath: string): string {
  const name = configPath.replace(/(.*\/)?([^/]+)\/.*/, '$2');
  return name.charAt(0).toUpperCase() + name.slice(1).toLowerCase();
}

export function fieldNamed(config: Config, spelling: string): string {
  const name = config.fieldNames.get(spelling.toLowerCase());
  if (name) return name;
  throw new Failure(`the config has no field ${quote(spelling)}. It has: ${[...config.fields.keys()].join(', ')}`);
}

function parseFilter(config: Config, expression: string): [string, (text: string) => boolean] {
  const at = expression.lastIndexOf('=~');
  if (at < 0) throw new Failure(`the filter ${quote(expression)} does not read FIELD=~REGEX`);
  const written = expression.slice(at + 2).trim();
  const pattern = new Pattern(fromPython(written), { ignoreCase: true });
  assertUsable(pattern, 'the filter', written);
  const answers = new Map<string, boolean>();
  const accepts = (text: string): boolean => {
    const answer = getOrSet(answers, text, () => pattern.matches(text));
    assertUsable(pattern, 'the filter', written);
    return answer;
  };
  return [fieldNamed(config, expression.slice(0, at).trim()), accepts];
}

const UNUSABLE = {
  slow: 'takes too long to match',
  untried: 'is one of too many slow patterns',
  long: 'is too long',
  foreign: 'uses syntax that is not supported',
};

export function assertUsable({ fault }: Pattern, what: string, text: string): void {
  if (!fault) return;
  const reason = fault.kind === 'invalid' ? `is no regular expression: ${fault.reason}` : UNUSABLE[fault.kind];
  throw new Failure(`${what} ${quote(text)} ${reason}`, 1);
}
