// The process that does one job for the server.
import { messageOf } from '../../../common/src/messageOf';
import { setV8Flags } from '../engine/v8Flags';
import { JOBS } from './jobs';
import type { JobAnswer, JobOrder } from './runJob';

setV8Flags();
process.once('message', async ({ name, params }: JobOrder) => {
  const answer: JobAnswer = await JOBS[name](params as never).then(
    (result) => ({ result }),
    (error) => ({ failure: messageOf(error) }),
  );
  process.send!(answer, () => process.exit());
});
