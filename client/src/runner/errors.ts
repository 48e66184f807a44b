export type RunErrorCode =
  /** An attribute is wrong, or holds something that the runner cannot store. */
  | 'bad-launch'
  | 'no-build-dir'
  | 'no-binary'
  | 'build-failed'
  | 'copy-failed'
  /** sudo or ssh wants a password. */
  | 'password'
  | 'host-key'
  | 'unreachable'
  | 'connection-lost'
  | 'missing-tool'
  /** The virtual machine has no kernel that it can use. */
  | 'no-kernel'
  | 'no-boot'
  | 'bad-results'
  | 'failed';

/** A failure whose message is written for the user: it names the cause and the way on. */
export class RunError extends Error {
  constructor(
    readonly code: RunErrorCode,
    message: string,
  ) {
    super(message);
  }
}

export { messageOf } from '../../../common/src/messageOf';
