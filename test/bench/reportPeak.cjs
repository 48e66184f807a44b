// Loaded into a measured process, to report its peak memory in kilobytes on a descriptor of its own.
const { readFileSync, writeSync } = require('node:fs');

// getrusage() would count the memory of the parent that forked it.
process.on('exit', () => writeSync(3, /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]));
