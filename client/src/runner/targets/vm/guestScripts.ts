// The shell scripts in guest/, and the names that they and this side agree on.
import { shellQuote } from '../../../../../common/src/shellQuote';
/* eslint-disable boundaries/dependencies -- Its resolver cannot follow ?raw, which bundles a file as text. */
import expose from './guest/expose.sh?raw';
import init from './guest/init.sh?raw';
import session from './guest/session.sh?raw';

/** The one folder that the guest can write to this machine through. It is private to the guest. */
export const EXCHANGE = '/run/igt-testplan';

export interface InitSettings {
  release: string;
  /** The guest's /lib/modules/RELEASE on this machine. */
  modules?: string;
  /** The folder that its links lead to. */
  kernel_folder: string;
  /** Undefined leaves it to the guest: vkms if that is there. */
  gpu?: 'vkms' | 'virtio';
}

/** By their paths in the guest. */
export function guestScripts(settings: InitSettings): Record<string, string> {
  const lines = Object.entries(settings).map(([name, value]) => `${name}=${shellQuote(value ?? '')}\n`);
  return { init, '.guest/expose.sh': expose, '.guest/session.sh': session, '.guest/settings.sh': lines.join('') };
}
