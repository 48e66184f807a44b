import type { TargetSettings, VmSettings } from '../launch/attributes';
import { LocalTarget } from './local/localTarget';
import { SshTarget } from './ssh/sshTarget';
import { SudoTarget } from './sudo/sudoTarget';
import type { Target } from './target';
import { VmTarget } from './vm/vmTarget';

/** An entry of the same name in `igt.targets` replaces one of these. */
export const BUILT_IN_TARGETS: Record<string, TargetSettings> = { local: {}, sudo: { sudo: true }, vm: { vm: {} } };

/** Valid settings, tagged with the kind of target that they describe. */
type Tagged =
  { kind: 'local' } | { kind: 'sudo' } | { kind: 'ssh'; destination: string } | { kind: 'vm'; vm: VmSettings };

function tag({ ssh, sudo, vm }: TargetSettings): Tagged {
  if (vm) return { kind: 'vm', vm };
  if (ssh) return { kind: 'ssh', destination: ssh };
  return { kind: sudo ? 'sudo' : 'local' };
}

export function targetOf(settings: TargetSettings = {}): Target {
  const tagged = tag(settings);
  switch (tagged.kind) {
    case 'local':
      return new LocalTarget(settings);
    case 'sudo':
      return new SudoTarget(settings);
    case 'ssh':
      return new SshTarget(settings, tagged.destination);
    case 'vm':
      return new VmTarget(settings, tagged.vm);
  }
}

/** The target's name, or else what it is. */
export function describeTarget(settings: TargetSettings = {}): string {
  return settings.name ?? targetOf(settings).label;
}
