// The edits that the benchmark makes. Each function resolves when the server has published for the new text.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { positionAt } from './client.mjs';
import { testFiles } from './programs.mjs';

/** The test with the most subtests and the one with the most loops. A tree without them gives its largest instead. */
export function editedFiles(igt) {
  const named = ['xe_exec_system_allocator.c', 'kms_frontbuffer_tracking.c'];
  const present = named.map((name) => join(igt, 'tests/intel', name)).filter(existsSync);
  const documented = bySize(igt).filter((path) => /\* SUBTEST: \w[^]*\bigt_main\b/.test(readFileSync(path, 'utf8')));
  return [...new Set([...present, ...documented])].slice(0, 2);
}

/** The C files of the tests, the largest first. */
export function bySize(igt) {
  const sizes = new Map(testFiles(igt, /\.c$/).map((path) => [join(igt, path), statSync(join(igt, path)).size]));
  return [...sizes.keys()].sort((a, b) => sizes.get(b) - sizes.get(a));
}

export function firstSubtestName(text) {
  return positionAt(text, text.search(/(?<=\* SUBTEST: )\S/));
}

/** Adds a call to the first function, or to the one that starts with `from`. */
export function withChangedFunction(text, from = '') {
  const at = text.indexOf(`\n${from}`);
  return text.slice(0, at) + text.slice(at).replace(/(?<!main.*)\)\n\{\n/, '$&\tsync();\n');
}

export function typistFor(server, path) {
  const text = readFileSync(path, 'utf8');
  let count = 0;
  /** Replaces what it wrote last time. No edit adds a line, so the places stay put. */
  const at = (start) => {
    let length = 0;
    return (typed, accept) => {
      const end = { ...start, character: start.character + length };
      length = typed.length;
      return server.edit(path, { start, end }, typed, accept);
    };
  };
  const mentions = (word) => (diagnostics) => diagnostics.some(({ message }) => message.includes(word));
  const inName = at(firstSubtestName(text));
  const inProse = at(positionAt(text, text.search(/(?<=\* TEST:.*)$/m)));
  const inMain = at(positionAt(text, text.indexOf('\n}', text.search(/^(int )?igt_main/m)) + 1));
  let step = 0;

  return {
    /** In turn: prose, a subtest's name made wrong, prose, and that name put right. */
    comment() {
      if (++step % 2) return inProse(` ${++count}`);
      return step % 4 ? inName(`typed${++count}-`, mentions(`typed${count}-`)) : inName('');
    },
    /** A subtest at the end of `igt_main`, under a new name each time. */
    main: () => inMain(`igt_subtest("typed${++count}") {} `, mentions(`typed${count}`)),
  };
}
