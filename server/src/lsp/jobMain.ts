// The process that does one job for the server.
import { messageOf } from '../text/words';
import { JOBS } from './jobs';
import type { JobAnswer, JobOrder } from './runJob';

process.once('message', async ({ name, params }: JobOrder) => {
  const answer: JobAnswer = await JOBS[name](params as never).then(
    (result) => ({ result }),
    (error) => ({ failure: messageOf(error) }),
  );
  process.send!(answer, () => process.exit());
});
