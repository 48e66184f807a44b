// The process that does one job for the server.
import { messageOf } from '../../../common/src/messageOf';
import { setV8Flags } from '../engine/v8Flags';
import { JOBS } from './jobs';
import type { JobAnswer, JobOrder } from './runJob';

async function answerTo({ name, params }: JobOrder): Promise<JobAnswer> {
  try {
    return { result: await JOBS[name](params as never) };
  } catch (error) {
    return { failure: messageOf(error) };
  }
}

setV8Flags();
process.once('message', (order: JobOrder) => {
  void answerTo(order).then((answer) => process.send!(answer, () => process.exit()));
});
