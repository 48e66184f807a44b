// Runs `check` once for each line of input, and prints its exit status after its JSON. Staying alive keeps V8 warm.
const { writeSync } = require('node:fs');
const { createInterface } = require('node:readline');
const { check } = require('../../dist/tree.js');

(async () => {
  for await (const line of createInterface({ input: process.stdin })) {
    const status = await check([], { ...JSON.parse(line), format: 'json' }).catch((error) => error.message);
    writeSync(1, `status ${status}\n`);
  }
})();
