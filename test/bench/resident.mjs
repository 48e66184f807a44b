// What a running server costs, and whether it answers while it reads the tree.
import { readFileSync } from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import { uriOf, withServer } from './client.mjs';
import { mb, median, ms, percentile } from './figures.mjs';
import { editedFiles, firstSubtestName, typistFor } from './typing.mjs';

const MOST_MEGABYTES = 200;
/** V8 gives memory back in a few collections, up to 25 s after the last work. */
const SETTLING_SECONDS = 30;
const IDLE_SECONDS = 5;
const EDITS = 5000;

const memoryRow = (work, size) => [work, mb(size), '', '', `under ${mb(MOST_MEGABYTES)}`, size < MOST_MEGABYTES];

/** Asks for a hover and a completion every 50 ms until the tree is read, and gives how long each took. */
export async function waitsWhileIndexing(server, path) {
  const place = { textDocument: { uri: uriOf(path) }, position: firstSubtestName(readFileSync(path, 'utf8')) };
  let isIndexed = false;
  const indexed = server.indexed().finally(() => (isIndexed = true));
  const waits = { hover: [], completion: [] };
  while (!isIndexed) {
    for (const [feature, times] of Object.entries(waits)) {
      const start = performance.now();
      const answer = await server.request(`textDocument/${feature}`, place);
      if (feature === 'hover' && !answer) throw new Error('The hover on a SUBTEST line is empty');
      times.push(performance.now() - start);
    }
    await Promise.race([indexed, pause(50)]);
  }
  return waits;
}

export async function* indexing({ igt }) {
  const path = editedFiles(igt).at(-1);
  yield* await withServer(igt, async (server) => {
    await server.open(path);
    const waits = await waitsWhileIndexing(server, path);
    const indexTime = performance.now() - server.started;
    const rows = [['start to the whole tree read', ms(indexTime), '', '', '']];
    for (const [feature, times] of Object.entries(waits)) {
      const work = `${feature} while indexing, p95 (median ${ms(median(times))}, most ${ms(Math.max(...times))})`;
      // The last answer may have waited for the end.
      rows.push([work, ms(percentile(times, 0.95)), '', `${times.length} answers`, 'answers', times.length > 1]);
    }
    rows.push(memoryRow('memory with the whole tree read', server.megabytes));

    await pause(SETTLING_SECONDS * 1000);
    const before = server.cpuMilliseconds;
    await pause(IDLE_SECONDS * 1000);
    const used = server.cpuMilliseconds - before;
    rows.push([`CPU in ${IDLE_SECONDS} s of rest`, ms(used), '', '', 'none', used === 0]);
    return rows;
  });
}

export async function* memory({ igt }) {
  const sizes = await withServer(igt, async (server) => {
    const files = editedFiles(igt);
    for (const path of files) await server.open(path);
    await server.indexed();
    const typists = files.map((path) => typistFor(server, path));
    const samples = [];
    for (let count = 0; count < EDITS; count++) {
      const typist = typists[Math.floor(count / 50) % typists.length];
      await (count % 10 ? typist.comment() : typist.main());
      // Lets the server check what depends on the edits.
      if (count % 100 === 99) await pause(300);
      samples.push(server.megabytes);
    }
    return samples;
  });
  const [early, late] = [sizes.slice(1000, 2000), sizes.slice(-1000)].map(median);
  const growth = (late / early - 1) * 100;
  yield memoryRow(`most memory in ${EDITS} edits`, Math.max(...sizes));
  yield [
    'last 1000 edits against the second 1000',
    mb(late),
    mb(early),
    `${growth.toFixed(1)}% more`,
    'at most 5%',
    growth <= 5,
  ];
}
