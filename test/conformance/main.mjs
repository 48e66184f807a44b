// Compares the product with the tools of an IGT checkout, and changes nothing there.
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { checkedFolders, withScratch } from '../bench/programs.mjs';
import { blocks } from './blocks.mjs';
import { changes, commits } from './changes.mjs';
import { coverage } from './coverage.mjs';
import { doc, examples } from './doc.mjs';
import { fixes, rewrites } from './fixes.mjs';
import { generated } from './generated.mjs';
import { guest } from './guest.mjs';
import { lcov } from './kernelCoverage.mjs';
import { lists } from './lists.mjs';
import { meson } from './meson.mjs';
import { mutations } from './mutations.mjs';
import { names } from './names.mjs';
import { previews } from './previews.mjs';
import { removals } from './removals.mjs';
import { renames } from './renames.mjs';
import { runs } from './runs.mjs';
import { checkSnippets } from './snippets.mjs';
import { skipped, verdict } from './verdicts.mjs';

async function* snippets({ igt, build }) {
  const { passed, failures } = await checkSnippets(igt, build);
  for (let count = 1; count <= passed; count++) yield verdict(`snippet sample ${count}`, []);
  for (const failure of failures) yield verdict('a snippet', [failure]);
}

const NEED_BUILD = {
  names,
  lists,
  previews,
  fixes,
  rewrites,
  renames,
  removals,
  mutations,
  blocks,
  snippets,
  runs,
  guest,
  coverage,
  lcov,
  commits,
};
const SECTIONS = { doc, examples, generated, changes, meson, ...NEED_BUILD };

const USAGE = `Usage: npm run conformance -- IGT [BUILD] [--only SECTION,...] [--seed N] [--runs N] [--places N] [--slips N] [--samples N] [--commits N] [--testlist FILE] [--target JSON] [--verbose]
Sections: ${Object.keys(SECTIONS).join(', ')}.
--seed chooses the generated trees, the removals, the mutations and the sample runs.
--runs, --places, --slips, --samples and --commits say how many of each. --slips also counts the generated changes.
coverage runs the subtests of --testlist in the virtual machine of --target, and needs a BUILD with gcov.
It changes at most --places of the functions that they executed.
lcov runs them too, and needs a --target whose kernel was built here with gcov.`;

const OPTIONS = {
  only: { type: 'string' },
  seed: { type: 'string', default: '1' },
  runs: { type: 'string', default: '9' },
  places: { type: 'string', default: '400' },
  slips: { type: 'string', default: '200' },
  samples: { type: 'string', default: '30' },
  commits: { type: 'string', default: '20' },
  testlist: { type: 'string' },
  target: { type: 'string', default: '{"vm": {}}' },
  verbose: { type: 'boolean' },
};

/** A section that breaks down counts as one failure, and the others still run. */
async function* verdictsOf(name, setup) {
  if (name in NEED_BUILD && !setup.build) return yield skipped(name, 'no build was given');
  try {
    yield* SECTIONS[name](setup);
  } catch (error) {
    yield verdict(name, [error.message]);
  }
}

function summary(outcomes) {
  const count = (outcome) => `${outcomes.filter((each) => each === outcome).length} ${outcome}`;
  return ['passed', 'failed', 'skipped'].map(count).join(', ');
}

async function main() {
  const { values, positionals } = parseArgs({ options: OPTIONS, allowPositionals: true });
  const chosen = values.only?.split(',') ?? Object.keys(SECTIONS);
  const [seed, runs, places] = [values.seed, values.runs, values.places].map(Number);
  const valid =
    chosen.every((name) => Object.hasOwn(SECTIONS, name)) &&
    Number.isInteger(seed) &&
    seed >= 0 &&
    runs >= 1 &&
    places >= 1;
  if (!valid || ![1, 2].includes(positionals.length)) throw new Error(USAGE);
  const folders = checkedFolders(...positionals);

  const outcomes = [];
  for (const section of chosen) {
    const first = outcomes.length;
    await withScratch(async (scratch) => {
      const testlist = values.testlist && resolve(process.env.INIT_CWD ?? '.', values.testlist);
      const setup = {
        ...folders,
        scratch,
        seed,
        runs,
        places,
        slips: Number(values.slips),
        samples: Number(values.samples),
        commits: Number(values.commits),
        testlist,
        target: values.target,
      };
      for await (const { name, outcome, detail } of verdictsOf(section, setup)) {
        outcomes.push(outcome);
        if (outcome === 'passed' && !values.verbose) continue;
        console.log(`  ${outcome}: ${name}${detail && `\n${detail}`.replaceAll('\n', '\n      ')}`);
      }
    });
    console.log(`${section}: ${summary(outcomes.slice(first))}`);
  }
  console.log(`\n${summary(outcomes)}`);
  return outcomes.includes('failed') ? 1 : 0;
}

process.exitCode = await main().catch((error) => {
  console.error(error.message);
  return 2;
});
