// Measures the product against its targets. IGT's binaries are only listed, or run inside a guest.
import { cpus, loadavg } from 'node:os';
import { parseArgs } from 'node:util';
import { coverage } from './coverage.mjs';
import { printRow } from './figures.mjs';
import { growth } from './growth.mjs';
import { limits } from './limits.mjs';
import { checkedFolders, run, withScratch } from './programs.mjs';
import { indexing, memory } from './resident.mjs';
import { results } from './results.mjs';
import { running } from './running.mjs';
import { series } from './series.mjs';
import { commands, editing, patches } from './speed.mjs';

/** Each with the heading of its column for comparison. */
const SECTIONS = {
  commands: [commands, 'igt_doc.py'],
  patches: [patches, 'Against'],
  editing: [editing, 'igt_doc.py'],
  indexing: [indexing, ''],
  memory: [memory, 'Earlier'],
  growth: [growth, 'At 1x'],
  limits: [limits, 'Memory'],
  results: [results, 'At 1x'],
  running: [running, 'By hand'],
  coverage: [coverage, 'Against'],
  series: [series, 'Building'],
};

const USAGE = `Usage: npm run bench -- IGT BUILD [--only SECTION,...] [--rounds N]
Sections: ${Object.keys(SECTIONS).join(', ')}. Without --only, all of them run.`;

async function main() {
  const options = { only: { type: 'string' }, rounds: { type: 'string', default: '3' } };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const chosen = values.only?.split(',') ?? Object.keys(SECTIONS);
  const rounds = Number(values.rounds);
  if (positionals.length !== 2 || !(rounds >= 1) || !chosen.every((name) => Object.hasOwn(SECTIONS, name)))
    throw new Error(USAGE);
  const folders = checkedFolders(...positionals);

  const python = run('.', 'python3', ['--version']).stdout.trim();
  console.log(`${cpus().length} x ${cpus()[0]?.model}, load ${loadavg()[0]}, Node ${process.version}, ${python}`);
  const verdicts = [];
  for (const name of chosen) {
    const [section, reference] = SECTIONS[name];
    console.log();
    printRow([name.toUpperCase(), 'Ours', reference, 'Result', 'Target']);
    await withScratch(async (scratch) => {
      for await (const row of section({ ...folders, scratch, rounds })) {
        printRow(row);
        verdicts.push(row[5]);
      }
    });
  }
  const count = (verdict) => verdicts.filter((each) => each === verdict).length;
  console.log(`\n${count(true)} met, ${count(false)} missed`);
  return count(false) ? 1 : 0;
}

process.exitCode = await main().catch((error) => {
  console.error(error.message);
  return 2;
});
