import type { CodeHazard } from '../model';
import type { WrittenFile } from './functions';
import { quote } from './messages';

const ZERO = /^\(*(?:0(?:x0)?0*[ul]*|strlen\(""\)|sizeof\(""\)-1)\)*$/i;

/** The kernel does not call an attribute's handler for a write of no bytes. */
export function emptySysfsWrites(file: WrittenFile): CodeHazard[] {
  return file
    .callsOf('igt_sysfs_write')
    .filter((call) => ZERO.test(file.argumentsOf(call)[3] ?? ''))
    .map((call) => ({
      code: 'empty-sysfs-write',
      span: file.spanOfCall(call),
      message: `${quote(file.textOfCall(call))} writes no bytes, which sysfs ignores. To clear the attribute, write one byte, such as "\\n".`,
    }));
}
