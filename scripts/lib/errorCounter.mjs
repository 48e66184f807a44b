import { writeFileSync } from 'node:fs';

/** A vitest reporter. The JSON report leaves out errors that belong to no test, such as an unhandled rejection. */
export default class ErrorCounter {
  onTestRunEnd(_files, errors) {
    writeFileSync(process.env.IGT_TEST_ERROR_COUNT, String(errors.length));
  }
}
