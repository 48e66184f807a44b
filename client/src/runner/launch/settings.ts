// From settings to a launch. The editor and the command line both come through here, so that they run alike.
import { withVariables } from '../../../../common/src/settingVariables';
import { RunError } from '../errors';
import type { LaunchArguments, TargetSettings } from './attributes';
import { validateTarget } from './validate';
import { isObject } from './values';

const BUILT_IN_TARGETS: Record<string, TargetSettings> = { local: {}, sudo: { sudo: true }, vm: { vm: {} } };

/** Only VS Code can fill these in, and only in launch.json. */
const EDITORS_VARIABLE = /\$\{(?:config|command|input|workspaceFolder):[A-Za-z][^}]*\}/;

/** What a click, a launch configuration or the flags ask for. */
export type LaunchRequest = Omit<LaunchArguments, 'target'> & { target?: TargetSettings | string };

function filledIn(value: unknown, folder: string): unknown {
  if (typeof value === 'string') return withVariables(value, folder);
  if (Array.isArray(value)) return value.map((each) => filledIn(each, folder));
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, filledIn(each, folder)]));
}

function refuseUnfilled(value: unknown, setting: string): void {
  const [variable] = EDITORS_VARIABLE.exec(JSON.stringify(value)) ?? [];
  if (!variable) return;
  const known = '${workspaceFolder}, ${userHome} and ${env:NAME}';
  throw new RunError('bad-launch', `${setting} has ${variable}, but a setting can have only ${known}.`);
}

const objectOr = (value: unknown): Record<string, unknown> => (isObject(value) ? value : {});

export class RunSettings {
  /** By name, as they are written. `target` gives one that is fit to use. */
  readonly targets: Map<string, TargetSettings>;
  /** The name of the target of a run that names none. */
  readonly defaultTarget: string;
  /** What `igt.buildDir`, `igt.build` and `igt.launch` give to every run. */
  readonly common: LaunchRequest;

  /** `section` is all that is under `igt`, merged from every file. What is wrong in it is refused when it is used. */
  constructor(section: unknown, workspaceFolder: string) {
    const { buildDir, build, launch, targets } = objectOr(filledIn(section, workspaceFolder));
    this.common = { buildDir: buildDir || undefined, build, ...objectOr(launch) } as LaunchRequest;
    this.targets = new Map(Object.entries({ ...BUILT_IN_TARGETS, ...objectOr(targets) }) as [string, TargetSettings][]);
    const vm = this.targets.get('vm');
    if (isObject(vm) && !('ssh' in vm)) this.targets.set('vm', { vm: {}, ...vm });

    const { target = 'local' } = this.common;
    this.defaultTarget = typeof target === 'string' ? target : 'igt.launch';
    if (typeof target !== 'string') this.targets.set('igt.launch', target);
  }

  /** Throws rather than fall back, which would run on this machine what was meant for another. */
  target(name: string): TargetSettings {
    const target = this.targets.get(name);
    if (target === undefined) {
      const names = [...this.targets.keys()].join(', ');
      throw new RunError(
        'bad-launch',
        `There is no target named "${name}". Choose ${names}, or add it to igt.targets.`,
      );
    }
    if (!isObject(target)) throw new RunError('bad-launch', `The target "${name}" in the settings must be an object.`);
    refuseUnfilled(target, `The target "${name}"`);
    const named = { name, ...target };
    validateTarget(named);
    return named;
  }

  /** The request wins over the settings: in `env` name by name, and elsewhere attribute by attribute. */
  launch(request: LaunchRequest): LaunchArguments {
    const { common } = this;
    refuseUnfilled(common, 'igt.launch, igt.build or igt.buildDir');
    const given = Object.fromEntries(Object.entries(request).filter(([, value]) => value !== undefined));
    const { target = common.target === undefined ? undefined : this.defaultTarget } = request;
    return {
      ...common,
      ...given,
      ...(isObject(common.env) && isObject(request.env) && { env: { ...common.env, ...request.env } }),
      target: typeof target === 'string' ? this.target(target) : target,
    };
  }
}
