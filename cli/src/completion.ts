// Completion in a shell. Its script only asks the hidden command `complete`, so that the three shells cannot differ.
import { Argument, type Command } from 'commander';
import { print } from './output';
import { examples } from './usage';

/** What is costly to know, and only asked for when it is to be completed. */
export interface Completers {
  tests(start: string): Promise<string[]>;
  targets(): string[];
  codes(): string[];
}

const SCRIPTS = {
  // Bash cuts words at "@", ":" and "=", and wants only the part from its own cut on.
  bash: `_igt_testplan() {
  local line=\${COMP_LINE:0:COMP_POINT} words
  read -ra words <<<"$line"
  [[ $line == *[[:space:]] ]] && words+=('')
  local whole=\${words[-1]}
  mapfile -t COMPREPLY < <("\${words[0]}" complete -- "\${words[@]:1}" 2>/dev/null)
  COMPREPLY=("\${COMPREPLY[@]#"\${whole%"$2"}"}")
}
complete -o default -F _igt_testplan igt-testplan
`,
  zsh: `#compdef igt-testplan
_igt-testplan() {
  local -a found=(\${(f)"$($words[1] complete -- "\${(@)words[2,CURRENT]}" 2>/dev/null)"})
  compadd -a found || _files
}
if [[ $funcstack[1] == _igt-testplan ]]; then _igt-testplan; else compdef _igt-testplan igt-testplan; fi
`,
  fish: `function __igt_testplan
  set -l token (commandline -ct)
  set -l words (commandline -opc) "$token"
  set -l found ($words[1] complete -- $words[2..] 2>/dev/null)
  if set -q found[1]; printf '%s\\n' $found; else; __fish_complete_path $words[-1]; end
end
complete -c igt-testplan -f -a '(__igt_testplan)'
`,
};

/** None leaves it to the shell, which offers files. */
async function candidatesFor(program: Command, words: string[], completers: Completers): Promise<string[]> {
  const [start = '', before] = words.toReversed();
  const visible = program.createHelp().visibleCommands(program);
  const command = words.length > 1 ? visible.find((each) => each.name() === words[0]) : undefined;
  if (words.slice(0, -1).includes('--')) return [];
  if (start.startsWith('-'))
    return program
      .createHelp()
      .visibleOptions(command ?? program)
      .flatMap(({ long }) => long ?? []);
  if (!command || command.name() === 'help') return visible.map((each) => each.name());

  const option = command.options.find(({ long, required, optional }) => long === before && (required || optional));
  if (option?.long === '--target') return completers.targets();
  if (option?.long === '--rule' || command.name() === 'explain') return completers.codes();
  const takesResults = option ? /^--(baseline|resume)$/.test(before) : command.name() === 'results';
  if (takesResults) return start ? ['last'] : [];
  if (option || !['run', 'list'].includes(command.name()))
    return (option ?? command.registeredArguments[0])?.argChoices ?? [];
  return completers.tests(start);
}

export function addCompletion(program: Command, completers: Completers): void {
  program
    .command('completion')
    .description('print a script that completes commands, flags and test names')
    .addArgument(new Argument('<shell>').choices(Object.keys(SCRIPTS)))
    .addHelpText('after', examples('completion bash > ~/.local/share/bash-completion/completions/igt-testplan'))
    .action((shell: keyof typeof SCRIPTS) => print(SCRIPTS[shell]));

  program
    .command('complete', { hidden: true })
    .argument('[word...]')
    .action(async (words: string[]) => {
      const candidates = await candidatesFor(program, words, completers);
      // A tree chooses its files' names, and bash inserts a candidate unquoted.
      const fitting = candidates.filter((each) => each.startsWith(words.at(-1) ?? '') && /^[\w@/.+-]+$/.test(each));
      print(fitting.map((each) => `${each}\n`).join(''));
    });
}
