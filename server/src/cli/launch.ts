#!/usr/bin/env node
// Starts the command line from the bytecode that the build kept, as compiling it takes a tenth of a `doc` run.
import { readFileSync } from 'node:fs';
import { Script } from 'node:vm';

/** V8 refuses bytecode of another version, but does not notice that of another machine. */
const BYTECODE = `${__dirname}/commands-${process.version}-${process.platform}-${process.arch}.bytecode`;

function keptBytecode(): Buffer | undefined {
  try {
    return readFileSync(BYTECODE);
  } catch {
    return undefined;
  }
}

const source = `(function (require, __dirname) {${readFileSync(`${__dirname}/commands.js`, 'utf8')}\n})`;
const script = new Script(source, { filename: 'commands.js', cachedData: keptBytecode() });
script.runInThisContext()(require, __dirname);
