// How a run gets a guest: from the editor, which keeps one up between runs, or by booting its own.
import type { VmSettings } from '../../launch/attributes';
import type { RunObserver } from '../../observer';

export interface GuestRequest {
  /** With an absolute `kernel`. */
  settings: VmSettings;
  /** Where relative paths in `qemuArgs` start. */
  cwd: string;
}

export interface GuestInfo {
  /** Holds the `GUEST_FILES`. */
  folder: string;
  release: string;
  /** Set if it is emulated: a sentence that says so and why, and one on how to get KVM. */
  emulation?: string;
  /** It is kept for the next run if it is still sound. */
  staysUp: boolean;
}

/** The sole use of a guest. */
export interface GuestLease {
  readonly guest: GuestInfo;
  /** The user has stopped the guest, so the run should not start another. */
  readonly wasStopped: boolean;
  /** `isSound` says that the guest is as it was, and fit for the next run. */
  release(isSound: boolean): Promise<void>;
}

export type GuestObserver = Pick<RunObserver, 'warn' | 'status'>;

export interface GuestSource {
  lease(request: GuestRequest, observer: GuestObserver, signal: AbortSignal): Promise<GuestLease>;
}
