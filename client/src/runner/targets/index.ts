import type { TargetSettings, VmSettings } from '../launch/attributes';
import { LocalTarget } from './local/localTarget';
import { SshTarget } from './ssh/sshTarget';
import { SudoTarget } from './sudo/sudoTarget';
import type { Target } from './target';
import { VmTarget } from './vm/vmTarget';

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

/** Follows "on". A name alone can mislead, so what it stands for comes with it. */
export function whereTestsRun(settings: TargetSettings = {}): string {
  const { place } = targetOf(settings);
  return settings.name ? `${settings.name} (${place})` : place;
}
