// Preloaded into a run of dist/cli.js, this saves what V8 has compiled by the end, under the name that the run looks for.
const { writeFileSync } = require('node:fs');
const { dirname } = require('node:path');
const v8 = require('node:v8');
const vm = require('node:vm');

// V8 takes bytecode only under the flags with which it was saved, and a run loads it before it sets any.
v8.setFlagsFromString = () => {};

const file = `${dirname(process.argv[1])}/commands-${process.version}-${process.platform}-${process.arch}.bytecode`;

vm.Script = class extends vm.Script {
  constructor(source, options) {
    super(source, options);
    if (options?.filename === 'commands.js') process.on('exit', () => writeFileSync(file, this.createCachedData()));
  }
};
