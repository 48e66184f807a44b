// Runs `check` or `list` once for each line of input, and prints its exit status after its JSON. Staying alive keeps V8 warm.
const { writeSync } = require('node:fs');
const { createInterface } = require('node:readline');
const commands = require('../../dist/tree.js');

(async () => {
  for await (const line of createInterface({ input: process.stdin })) {
    const { command, paths = [], ...options } = JSON.parse(line);
    const status = await commands[command](paths, { ...options, format: 'json' }).catch((error) => error.message);
    writeSync(1, `status ${status}\n`);
  }
})();
