// A panic can come before the runner has written down a test's last packets, which would put the blame on an earlier
// subtest. libigt also tells the kernel of each start and result, and the console has those lines at once.
import { CommsDecoder, encodeMarker } from '../read/comms';

/** A start, or with libigt's word for it a result. */
interface Step {
  name: string;
  dynamic: boolean;
  word?: string;
}

const EXECUTING = /\[IGT\] \S+: executing$/;
const STEP = /\[IGT\] \S+: (?:starting|finished) (dynamic )?subtest ([\w-]+)(?:, ([A-Z]+))?$/;

/** Those of the binary that started last. */
function stepsOnConsole(text: string): Step[] {
  const lines = text.split('\n');
  const start = lines.findLastIndex((line) => EXECUTING.test(line));
  const steps: Step[] = [];
  for (const line of start < 0 ? [] : lines.slice(start)) {
    const [, saysDynamic, name, word] = STEP.exec(line) ?? [];
    const last = steps.at(-1);
    // In 2024, libigt did not say "dynamic" in a result.
    const endsDynamic = Boolean(word) && last?.dynamic && !last.word && last.name === name;
    if (name) steps.push({ name, dynamic: Boolean(saysDynamic || endsDynamic), word });
  }
  return steps;
}

/** `unread` is how many bytes of an unfinished packet follow the steps. */
function readComms(comms: Buffer): { steps: Step[]; unread: number } {
  const steps: Step[] = [];
  const decoder = new CommsDecoder((packet) => {
    if (packet.kind === 'marker') steps.push({ ...packet.marker, word: packet.marker.result });
  });
  decoder.push(comms);
  return { steps, unread: decoder.unread };
}

/** Dynamic names repeat from one subtest to the next, so a key holds both. */
function keysOf(steps: Step[]): string[] {
  let subtest = '';
  return steps.map(({ name, dynamic, word }) => {
    if (!dynamic) subtest = name;
    return `${subtest}@${dynamic ? name : ''} ${word ? 'ended' : 'began'}`;
  });
}

/** An older libigt tells the kernel of no results. What began and was then left behind is better left out than blamed. */
const isLeftBehind = (step: Step, index: number, steps: Step[]): boolean =>
  !step.word &&
  !steps.some(({ word }) => word) &&
  steps.slice(index + 1).some((later) => step.dynamic || !later.dynamic);

/** The bytes that complete the last job's `comms`. `previous` is that of the job before it. */
export function lostMarkers(console: string, comms: Buffer, previous: Buffer = Buffer.alloc(0)): Buffer {
  const told = stepsOnConsole(console);
  const { steps, unread } = readComms(comms);
  const keys = keysOf(told);
  const [written, earlier] = [steps, readComms(previous).steps].map((each) => new Set(keysOf(each)));
  // The last job's binary had not said a word yet.
  if (!written.size && keys.every((key) => earlier.has(key))) return Buffer.alloc(0);
  const lost = told.slice(keys.findLastIndex((key) => written.has(key)) + 1);
  const packets = lost.filter((step, index) => !isLeftBehind(step, index, lost)).map(encodeMarker);
  // The runner writes each packet's canary by itself, and may have got that far.
  return Buffer.concat(packets).subarray(unread);
}
