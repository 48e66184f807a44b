import { distance } from 'fastest-levenshtein';
import * as v from 'valibot';
import { RunError } from '../errors';
import { LAUNCH_ATTRIBUTES, launchSchema, TARGET_ATTRIBUTES, targetSchema } from './attributes';
import type { LaunchArguments, TargetSettings } from './attributes';
import { isObject } from './values';

/** What editors put in every launch configuration. */
const EDITOR_KEYS =
  /^(__.*|type|request|name|preLaunchTask|postDebugTask|presentation|internalConsoleOptions|debugServer|serverReadyAction|suppressMultipleSessionWarning|linux|osx|windows)$/;

/** The attributes of a target that send tests away from this machine. */
const ELSEWHERE = ['ssh', 'vm'];

const refusal = (message: string): RunError => new RunError('bad-launch', message);

function describeIssue(issue: v.BaseIssue<unknown>, parents: string[]): string {
  const path = issue.path ?? [];
  const keys = [...parents, ...path.filter(({ type }) => type !== 'array').map(({ key }) => key)];
  const name = `"${keys.join('.')}"`;
  const last = path.at(-1);
  if (issue.type === 'strict_object') {
    return issue.expected === 'never' ? `${name} is unknown.` : `${name} must be an object.`;
  }
  const entry = last?.type === 'array' ? ` has the entry ${JSON.stringify(last.value)}, which` : '';
  return `${name}${entry} ${issue.message}.`;
}

function check(schema: v.GenericSchema, value: Record<string, unknown>, ...parents: string[]): void {
  // The library takes an array for an object.
  const array = ['env', 'vm'].find((key) => Array.isArray(value[key]));
  if (array) throw refusal(`"${[...parents, array].join('.')}" must be an object.`);
  const [issue] = v.safeParse(schema, value, { abortEarly: true }).issues ?? [];
  if (issue) throw refusal(describeIssue(issue, parents));
}

export function validateTarget(target: unknown): asserts target is TargetSettings {
  if (!isObject(target)) {
    const hint = 'such as { "ssh": "user@host", "sudo": true }; only the editor knows targets by name';
    throw refusal(`"target" must be an object, ${hint}.`);
  }
  const unknown = Object.keys(target).find((name) => !Object.hasOwn(TARGET_ATTRIBUTES, name));
  if (unknown !== undefined) {
    throw refusal(`"target.${unknown}" is unknown. A target has: ${Object.keys(TARGET_ATTRIBUTES).join(', ')}.`);
  }
  check(targetSchema, target, 'target');
  if (target.vm && target.ssh) throw refusal('A target has either "vm" or "ssh". Remove one of them.');
  if (/^vm$/i.test(String(target.name)) && !target.vm && !target.ssh)
    throw refusal(`A target named "${target.name}" needs "vm" or "ssh". Without them it would be this machine.`);
}

/** Throws if passing over the key would run on this machine what was meant for another. Otherwise gives a warning. */
function judgeUnknownKey(key: string, value: unknown): string {
  const danger = 'Nothing was run, since the tests would have run on this machine.';
  if (ELSEWHERE.includes(key.toLowerCase())) {
    throw refusal(`"${key}" belongs in "target": write "target": { "${key.toLowerCase()}": ... }. ${danger}`);
  }
  const holdsTarget = isObject(value) && ELSEWHERE.some((name) => name in value);
  const mayBeTarget = isObject(value) || typeof value === 'string';
  if (holdsTarget || (mayBeTarget && distance(key.toLowerCase(), 'target') <= 2)) {
    throw refusal(`"${key}" is unknown. Did you mean "target"? ${danger}`);
  }
  const meant = Object.keys(LAUNCH_ATTRIBUTES).find((name) => distance(key.toLowerCase(), name.toLowerCase()) <= 2);
  const hint = Object.hasOwn(TARGET_ATTRIBUTES, key)
    ? ' It belongs in "target".'
    : meant && ` Did you mean "${meant}"?`;
  return `The launch attribute "${key}" is unknown, and has no effect.${hint ?? ''}`;
}

/** Throws a RunError for a launch that cannot run. Returns a warning for each key that is passed over. */
export function validateLaunch(launch: LaunchArguments): string[] {
  const warnings = Object.entries(launch)
    .filter(([key, value]) => value !== undefined && !Object.hasOwn(LAUNCH_ATTRIBUTES, key) && !EDITOR_KEYS.test(key))
    .map(([key, value]) => judgeUnknownKey(key, value));
  if (launch.target !== undefined) validateTarget(launch.target);
  check(launchSchema, launch);
  if (!launch.resume && !launch.testlist && !launch.tests?.length) {
    throw refusal('"tests" must name at least one test, such as ["igt@core_auth@basic-auth"].');
  }
  if (launch.resume && (launch.untilFailure || (launch.repeat ?? 1) > 1))
    throw refusal('A resumed run cannot be repeated.');
  if (launch.resume && launch.noDebug === false) throw refusal('A resumed run cannot be debugged.');
  if (launch.coverage && !launch.noDebug && !launch.resume)
    throw refusal('"coverage" is not recorded under gdb. Add "noDebug": true.');
  return warnings;
}
