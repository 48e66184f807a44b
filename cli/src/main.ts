#!/usr/bin/env node
import { Command, CommanderError, Option } from 'commander';
import { addCompletion } from './completion';
import type * as RunCommands from './run/commands';
import { messageOf } from '../../common/src/messageOf';
import { version } from '../../package.json';
import { setV8Flags } from '../../server/src/engine/v8Flags';
import { doc, type DocOptions } from './doc/doc';
import { print, warn } from './output';
import { addRunCommands } from './runUsage';
import type * as TreeCommands from './tree/commands';
import { collect, examples, finish } from './usage';

/** The other commands are bundles of their own, so that `doc` loads no parser and no protocol library. */
// eslint-disable-next-line @typescript-eslint/no-require-imports
const load = (bundle: string): unknown => require(`${__dirname}/${bundle}`);
const tree = (): typeof TreeCommands => load('tree.js') as typeof TreeCommands;
const runs = (): typeof RunCommands => load('run.js') as typeof RunCommands;

const program = new Command('igt-testplan')
  .description('Checks the testplan comments, subtests and CI lists of an IGT tree, without building it.')
  .version(version)
  .showHelpAfterError('Add --help for the usage.')
  .configureOutput({ writeOut: print })
  .exitOverride()
  .addHelpText('after', examples('check', 'check --since HEAD', 'list --from code tests/kms_flip.c', 'help check'));

program
  .command('check')
  .description('report mistakes in comments, code, configs and CI lists')
  .argument('[path...]', 'report only on these files or folders')
  .option('--config <file>', "use this config in place of the tree's (repeatable)", collect)
  .option('--build <dir>', 'take the names that the code does not show from this build')
  .option('--since <rev>', 'report only what was added since the branch left this git revision')
  .option('--staged', 'report only what "git commit" would add to HEAD')
  .addOption(
    new Option('--severity <level>', 'the least to report (default: warning for text, else hint)').choices([
      'error',
      'warning',
      'information',
      'hint',
    ]),
  )
  .option('--rule <code=level>', "change a code's severity, or turn it off (repeatable)", collect)
  .option('--fix', 'first apply the fixes that need no judgement')
  .addOption(new Option('--format <format>', 'how to print').choices(['text', 'json', 'sarif']).default('text'))
  .addHelpText(
    'after',
    examples(
      'check tests/intel/xe_vm.c',
      'check --since origin/master --format sarif',
      'check --rule dead-pattern=off',
    ) + '\n\nExit status: 0; 1 if an error is reported; 2 if the check could not run.',
  )
  .action(async (paths: string[], options: TreeCommands.CheckOptions) => finish(await tree().check(paths, options)));

program
  .command('preflight')
  .description('judge each commit of the branch as CI and a reviewer will, before you send it')
  .option('--since <rev>', 'the commits since this git revision (default: since the branch left its upstream)')
  .option('--build <dir>', "compile with the flags of this build, which may be another checkout's")
  .option('--no-compile', 'start no compiler')
  .option('--checkpatch <file>', "the kernel's checkpatch.pl (default: that of your target's kernel)")
  .option('--rule <code=level>', "change a code's severity, or turn it off (repeatable)", collect)
  .addOption(new Option('--format <format>', 'how to print').choices(['text', 'json', 'sarif']).default('text'))
  .addOption(new Option('--ipc').hideHelp())
  .addHelpText(
    'after',
    examples('preflight', 'preflight --since HEAD~3 --checkpatch ~/linux/scripts/checkpatch.pl') +
      '\n\nExit status: 0; 1 if an error is reported; 2 if the check could not run.',
  )
  .action(async (options: TreeCommands.PreflightOptions) => finish(await tree().preflight(options)));

program
  .command('explain')
  .description("print a rule's explanation and example")
  .argument('<code>', 'the code at the end of a finding')
  .addHelpText('after', examples('explain stale-subtest'))
  .action((code: string) => finish(tree().explain(code)));

program
  .command('list')
  .description('print test names')
  .argument('[path...]', 'list only these files, folders or binaries')
  .addOption(new Option('--from <source>', 'the comments or the C source').choices(['docs', 'code']).default('docs'))
  .option('--since <rev>', 'only the subtests that the changes since this git revision can affect')
  .option('--direct', 'with --since, leave out those that reach a change only through what libigt does for every test')
  .option('--why', 'with --since, add the reason to each name as a comment')
  .addOption(new Option('--format <format>', 'how to print').choices(['text', 'json']).default('text'))
  .addHelpText(
    'after',
    examples(
      'list tests/intel/xe_vm.c',
      'list --since origin/master --why',
      'list --from code --format json tests/amdgpu',
    ),
  )
  .action(async (paths: string[], options: TreeCommands.ListOptions) => finish(await tree().list(paths, options)));

addRunCommands(program, runs, () => tree().openSourceReader());

program
  .command('doc')
  .description("generate documents and testlists, with the flags of IGT's igt_doc.py")
  .requiredOption('--config <file...>', 'the configs to read')
  .option('--rest <file>', 'write ReST here; with no other action it goes to standard output')
  .option('--per-test', 'arrange the ReST by test, not by field')
  .option('--to-json <file>', 'write the plan as JSON')
  .option('--show-subtests', 'print the documented names')
  .option('--sort-field <field>', 'group --show-subtests or --gen-testlist by this field')
  .option('--filter-field [field=~regex...]', 'keep only the subtests that match')
  .option('--check-testlist', "compare the documented names with a build's")
  .option('--igt-build-path <dir>', 'the build for --check-testlist', 'build')
  .option('--include-plan', 'read the planning files too')
  .option('--gen-testlist <dir>', 'write one testlist for each value of --sort-field')
  .option('--intelci-testlist <dir>', "write Intel CI's testlists")
  .option('--files <file...>', "read these in place of the config's files")
  .addHelpText('after', examples('doc --config tests/intel/xe_test_config.json --rest xe.rst'))
  .action((options: DocOptions) => finish(doc(options)));

addCompletion(program, {
  tests: (start) => tree().testNamesStartingWith(start),
  targets: () => runs().targetNames(),
  codes: () => tree().ruleCodes(),
});

program
  .command('lsp')
  .description('run the language server')
  .option('--stdio', 'on standard input and output, which is the default')
  .addOption(new Option('--clientProcessId <pid>').hideHelp())
  .action(() => void load('server.js'));

program
  .command('dap')
  .description('run the debug adapter on standard input and output')
  .action(() => void load('adapter.js'));

setV8Flags();
program.parseAsync().catch((error: unknown) => {
  if (error instanceof CommanderError) return finish(error.exitCode && 2);
  warn(messageOf(error));
  // Each bundle has its own copy of the Failure class.
  finish((error as { status?: number }).status === 1 ? 1 : 2);
});
