// Makes random slips in a copy of a checkout. `check` has to report an error exactly where the documentation build fails.
import { lstatSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { projectRoot } from '../../scripts/lib/process.mjs';
import { configsOf, copySources, testFiles } from '../bench/programs.mjs';
import { converse, startCommands } from './conversation.mjs';
import { randomFrom, slip } from './slips.mjs';
import { verdict } from './verdicts.mjs';

/** Both programs would take seconds for the whole tree, so each round keeps only a few of its tests. */
const TESTS_IN_A_ROUND = 9;
const SLIPS_IN_A_ROUND = 40;

/** Errors that are meant to be errors although the documentation build passes. */
const isOutsideTheBuild = ({ code, message }) =>
  ['missing-description', 'missing-field', 'empty-blocklist'].includes(code) || message.startsWith('The runner cannot');

const withoutComments = (text) =>
  text
    .replace(/"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|\/\*[^]*?\*\/|\/\/.*/g, (part) => (part[0] === '/' ? '' : part))
    .replace(/\s+/g, '');

export async function* mutations({ igt, build, scratch, seed, slips }) {
  const tree = join(scratch, 'tree');
  copySources(igt, tree);
  const read = (file) => readFileSync(join(igt, file), 'utf8');
  const configs = configsOf(igt);
  const lists = testFiles(igt, /\.testlist$|list.*\.txt$/).filter(
    (file) => !lstatSync(join(igt, file)).isSymbolicLink(),
  );
  const tests = testFiles(igt, /\.c$/).filter((file) => /^(?:int )?igt_(?:simple_)?main/m.test(read(file)));
  const documented = tests.filter((file) => /^ \* SUBTEST:/m.test(read(file)));
  for (const file of tests) rmSync(join(tree, file));

  // The commands of docs/testplan/meson.build.
  const commands = [
    ...configs.map((config) => [
      '--config',
      join(tree, config),
      '--rest',
      join(scratch, 'out.rst'),
      '--check-testlist',
      '--igt-build-path',
      build,
    ]),
    ['--config', ...configs.map((config) => join(tree, config)), '--intelci-testlist', join(scratch, 'lists')],
  ];
  const script = converse(tree, 'python3', ['-B', join(projectRoot, 'test/conformance/buildOracle.py'), igt]);
  const check = startCommands(tree);
  let failures = 0;
  const compare = async (name) => {
    const [[theirs], { status, json }] = await Promise.all([
      script.ask(commands),
      check.ask({ command: 'check', severity: 'error' }),
    ]);
    if (!/^[01]$/.test(status)) return verdict(name, [`we end with status ${status}`]);
    const [failure, error] = [JSON.parse(theirs), json.find((each) => !isOutsideTheBuild(each))];
    if (failure) failures++;
    return verdict(name, [
      failure && status === '0' && `we have no error, and the script fails: ${failure}`,
      !failure && error && `the script passes, and we say ${error.file}:${error.line} ${error.code}: ${error.message}`,
    ]);
  };

  try {
    const random = randomFrom(seed);
    for (let done = 0; done < slips;) {
      // Each config needs a file, and mostly takes those with one start of the name.
      const ofEach = configs.map((config) =>
        documented.filter((file) => basename(file).startsWith(basename(config).split('_')[0])),
      );
      const chosen = new Set(ofEach.filter((files) => files.length).map(random.pick));
      while (chosen.size < Math.min(TESTS_IN_A_ROUND, documented.length)) chosen.add(random.pick(documented));
      for (const file of chosen) writeFileSync(join(tree, file), read(file));

      for (const end = Math.min(done + SLIPS_IN_A_ROUND, slips); done < end;) {
        const kind = random.pick(['comment', 'comment', 'comment', 'config', 'list']);
        const file = random.pick({ comment: [...chosen], config: configs, list: lists }[kind]);
        const made = slip(kind, read(file), random);
        // The build's lists of names would not be those of changed code.
        if (
          !made ||
          (kind === 'comment' && withoutComments(made.content.toString('utf8')) !== withoutComments(read(file)))
        )
          continue;
        writeFileSync(join(tree, file), made.content);
        yield await compare(`slip ${++done} in ${file}, ${made.what}`);
        writeFileSync(join(tree, file), read(file));
      }
      for (const file of chosen) rmSync(join(tree, file), { force: true });
    }
    console.log(`  ${failures} of ${slips} slips fail the build`);
  } finally {
    script.end();
    check.end();
  }
}
