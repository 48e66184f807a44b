// The names read from the code, against those that the build's binaries listed.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { oursAsJson } from '../bench/programs.mjs';
import { linesOf, missingFrom, skipped, verdict } from './verdicts.mjs';

/** Undefined where the build left no list. */
export function builtNames(build, binary) {
  const path = join(build, 'tests', `${binary}.testlist`);
  const names = existsSync(path) ? linesOf(readFileSync(path, 'utf8')) : [];
  return names.length ? names : undefined;
}

export function builtBinaries(build) {
  const words = readFileSync(join(build, 'tests/test-list.txt'), 'utf8').split(/\s+/);
  return words.filter((word) => word && word !== 'TESTLIST' && word !== 'END');
}

/** An incomplete reading may lack names, but may invent none. */
export function compareNames(label, reading, real) {
  if (!reading) return verdict(label, ['we find no such test']);
  const invented = missingFrom(real, reading.subtests).map((name) => `we invent ${name}`);
  const lacking = missingFrom(reading.subtests, real);
  if (!invented.length && !reading.complete && lacking.length)
    return skipped(label, `the code shows ${reading.subtests.length} of its ${real.length} names, and we say so`);
  return verdict(label, [...invented, ...(reading.complete ? lacking : []).map((name) => `we miss ${name}`)]);
}

export function* names({ igt, build }) {
  const readings = new Map(oursAsJson(igt, 'list', '--from', 'code').map((entry) => [entry.binary, entry]));
  for (const binary of builtBinaries(build)) {
    const real = builtNames(build, binary);
    if (real) yield compareNames(`names of ${binary}`, readings.get(binary), real);
  }
}
