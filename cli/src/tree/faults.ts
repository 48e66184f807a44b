import { messageOf } from '../../../common/src/messageOf';
import type { OnFault } from '../../../server/src/engine/text/fault';
import { shownPath } from './openTree';
import { warn } from '../output';

/** A command goes on after an internal error in one file, names that file, and ends with status 2. */
export class Faults {
  any = false;

  readonly report: OnFault = (file, error) => {
    warn(`${shownPath(file)} is not fully read, because of an internal error: ${messageOf(error)}`);
    this.any = true;
  };
}
