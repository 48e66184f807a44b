// The flags of `run` and `results`. Their code is in run/, which is a bundle of its own.
import { type Command, Option } from 'commander';
import type * as RunCommands from './run/commands';
import { collect, examples, finish } from './usage';

const format = (): Option =>
  new Option('--format <format>', 'how to print').choices(['text', 'json', 'junit']).default('text');

/** commander would keep `--build DIR` and `--no-build` under one name. */
const keptAs = (name: string, option: Option): Option => Object.assign(option, { attributeName: () => name });

/** A resumed run keeps these from its record. */
const NOT_ON_RESUME = [
  'testlist',
  'failed',
  'blocklist',
  'since',
  'target',
  'kernel',
  'buildDir',
  'env',
  'device',
  'repeat',
  'untilFailure',
  'failFast',
  'coverage',
  'timeout',
  'resultsDir',
];

export function addRunCommands(program: Command, load: () => typeof RunCommands, source: RunCommands.OpenSource): void {
  program
    .command('run')
    .description('build and run tests, as the editor does')
    .usage('[options] [name...] [-- arguments for the tests]')
    .argument(
      '[name...]',
      "such as kms_flip@basic-plain-flip, tests/kms_flip.c, 'kms_atomic*' or 'kms_flip@*,!*suspend*'",
    )
    .option('--testlist <file>', 'also run the tests of this list; - is standard input')
    .option('--failed', "run the last run's failures again, where and how they ran")
    .addOption(
      new Option('--resume [folder]', 'go on with an interrupted run (default: the newest)').conflicts(NOT_ON_RESUME),
    )
    .option('--blocklist <file>', 'leave out what this list blocks (repeatable)', collect)
    .option('--since <rev>', 'run only what the changes since this git revision can affect')
    .option(
      '--direct',
      'with --since, leave out those that reach a change only through what libigt does for every test',
    )
    .option(
      '--target <name>',
      'local, sudo, vm, a name from igt.targets, or JSON (default: that of igt.launch, or local)',
    )
    .option('--kernel <path>', 'run in the virtual machine, with this kernel: its build tree or its image')
    .addOption(keptAs('rebuilds', new Option('--no-build', 'do not rebuild first')))
    .addOption(
      keptAs('buildDir', new Option('--build <dir>', 'the build directory (default: found in or beside the tree)')),
    )
    .option('--env <name=value>', 'set a variable for the tests (repeatable)', collect)
    .option('--device <filter>', 'the device to test, such as pci:vendor=intel')
    .option('--repeat <n>', 'run the tests this many times, and print how often each failed')
    .option('--until-failure', 'repeat until a test fails')
    .option('--fail-fast', 'start no test after the first failure')
    .option('--coverage', 'record which lines of the kernel each subtest executes')
    .option('--timeout <seconds>', 'kill a subtest that takes longer')
    .option('--baseline <path>', "compare with last, a results folder, a results.json or DRM CI's *-fails.txt")
    .option('--results-dir <dir>', 'make the results folder in here')
    .option('--allow-disruptive', 'do not ask before disruptive tests run as root on this machine')
    .option('--verbose', "print the tests' output as it comes, and QEMU's command")
    .addOption(format())
    .addHelpText(
      'after',
      examples(
        'run --kernel ~/src/linux core_auth@basic-auth',
        'run --failed -- --debug',
        'run --target vm --since origin/master --baseline before/',
        'run --target sudo --testlist my.testlist --format junit > report.xml',
      ) +
        '\n\nExit status: 0 if every test passed or skipped, or with a baseline if nothing regressed' +
        '\nand no new test failed; otherwise 1; 2 if the tests could not run.',
    )
    .action(async (words: string[], options: RunCommands.RunOptions) => {
      const dashes = process.argv.indexOf('--');
      const args = dashes < 0 ? [] : process.argv.slice(dashes + 1);
      finish(await load().run(words.slice(0, words.length - args.length), { ...options, args }, source));
    });

  program
    .command('shell')
    .description('open a root shell in the virtual machine, or run one command there')
    .usage('[options] [-- command...]')
    .argument('[command...]', 'a program and its arguments')
    .option('--kernel <path>', 'boot this kernel: its build tree, its image or its unpacked package')
    .option('--target <name>', 'a virtual machine from the setting igt.targets (default: vm)')
    .option('--verbose', "print QEMU's command")
    .addHelpText(
      'after',
      examples('shell --kernel ~/src/linux', 'shell -- build/tests/core_auth --run-subtest basic-auth') +
        "\n\nExit status: the command's; 2 if the virtual machine did not start; 255 if it went down.",
    )
    .action(async (command: string[], options: RunCommands.ShellOptions) =>
      finish(await load().shell(command, options)),
    );

  program
    .command('results')
    .description('print stored results, or those in a mail of CI')
    .argument('<path>', "last, a results folder, a results.json, a mail of Intel's CI, or DRM CI's *-fails.txt")
    .option('--baseline <path>', 'say what changed since these results')
    .option('--since <rev>', 'say whether the changes since this git revision can affect each test')
    .addOption(
      new Option('--covering <file:line>', 'print the subtests that executed this line of the kernel').conflicts([
        'baseline',
        'since',
        'format',
      ]),
    )
    .addOption(format())
    .addHelpText(
      'after',
      examples('results last', 'results after/ --baseline before/', 'results ci.eml --since origin/master'),
    )
    .action(async (path: string, options: RunCommands.ResultsOptions) =>
      finish(await load().results(path, options, source)),
    );
}
