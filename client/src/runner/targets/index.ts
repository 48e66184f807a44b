import type { TargetSettings } from '../launch/attributes';
import { LocalTarget } from './local/localTarget';
import { SshTarget } from './ssh/sshTarget';
import { SudoTarget } from './sudo/sudoTarget';
import type { Target } from './target';

/** Valid settings, tagged with the kind of target that they describe. */
type Tagged = { kind: 'local' } | { kind: 'sudo' } | { kind: 'ssh'; destination: string };

function tag({ ssh, sudo }: TargetSettings): Tagged {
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
  }
}

/** The target's name, or else what it is. */
export function describeTarget(settings: TargetSettings = {}): string {
  return settings.name ?? targetOf(settings).label;
}
