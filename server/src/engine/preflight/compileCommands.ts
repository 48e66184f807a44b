// Reads a build's compile_commands.json. It may have come with a clone, so a command is never run as it stands: only
// the compiler's name is taken from it, and the flags that are known to start nothing and to write nothing.
import fs from 'node:fs';
import path from 'node:path';
import { parse } from 'shell-quote';
import { enclosingTree, mesonDirectoriesOf } from '../../../../common/src/buildDir';
import { messageOf } from '../../../../common/src/messageOf';
import { isUnder } from '../meson/targets';

export interface CompileCommand {
  compiler: string;
  /** For a copy of the sources at `tree`. */
  flags(tree: string): string[];
}

export interface CompileCommands {
  /** The checkout that the build was made from. */
  sourceRoot: string;
  /** By the source's path from the top of the tree. */
  byFile: Map<string, CompileCommand>;
}

interface Entry {
  directory: string;
  file: string;
  command?: string;
  arguments?: string[];
}

const LAUNCHERS = /^(?:s?ccache|distcc|icecc)$/;
const WITH_VALUE = /^(-[IDU]|-isystem|-iquote|-idirafter|-include|-imacros|--sysroot=?)([^]*)$/;
/** Their values are no flags, whatever they look like. */
const SKIPPED_WITH_VALUE = /^-(?:o|M[FQT]|X\w+|mllvm|wrapper|B|x|-param)$/;
const HARMLESS = new RegExp(
  `^(?:${[
    '-W(?![alp],)[\\w=+-]*',
    '-(?:w|pedantic(?:-errors)?|pthread|ansi|O\\w*|std=\\w+|-target=[\\w.-]+)',
    '-m(?!llvm)[\\w=.+-]+',
    '-f(?:no-)?(?:builtin[\\w-]*|pi[ce]|PI[CE]|common|(?:un)?signed-char|strict-(?:aliasing|overflow)|wrapv|exceptions|ms-extensions|visibility=\\w+)',
  ].join('|')})$`,
);

/** Throws an error that says why it cannot be read. */
export function readCompileCommands(buildDir: string, root: string): CompileCommands {
  const file = path.join(buildDir, 'compile_commands.json');
  const recorded = mesonDirectoriesOf(buildDir);
  const oldBuild = typeof recorded?.build === 'string' ? recorded.build : buildDir;
  const sourceRoot = typeof recorded?.source === 'string' ? recorded.source : (enclosingTree(buildDir) ?? root);

  const relocated = (place: string, tree: string): string => {
    const inside = (folder: string): boolean => isUnder(`${place}/`, folder);
    if (inside(oldBuild) && !isUnder(`${sourceRoot}/`, oldBuild))
      return path.join(buildDir, path.relative(oldBuild, place));
    return inside(sourceRoot) ? path.join(tree, path.relative(sourceRoot, place)) : place;
  };
  const commandOf = (entry: Entry): CompileCommand => {
    let all: string[] | undefined;
    const words = (): string[] => (all ??= wordsOf(entry));
    return {
      get compiler() {
        return words()[0] ?? '';
      },
      flags: (tree) => safeFlags(words().slice(1), (value) => relocated(path.resolve(entry.directory, value), tree)),
    };
  };

  const byFile = new Map<string, CompileCommand>();
  for (const entry of entriesIn(file)) {
    const source = path.resolve(entry.directory, entry.file);
    const name = path.relative(sourceRoot, source);
    if (isUnder(source, sourceRoot) && !byFile.has(name)) byFile.set(name, commandOf(entry));
  }
  return { sourceRoot, byFile };
}

function entriesIn(file: string): Entry[] {
  if (!fs.statSync(file, { throwIfNoEntry: false })?.isFile()) throw new Error(`there is no ${file}`);
  let entries: unknown;
  try {
    entries = JSON.parse(fs.readFileSync(file, 'utf8'));
  } catch (error) {
    throw new Error(`${file} cannot be read: ${messageOf(error)}`, { cause: error });
  }
  if (!Array.isArray(entries)) throw new Error(`${file} is no list of commands`);
  return entries.filter((entry) => typeof entry?.directory === 'string' && typeof entry.file === 'string');
}

function wordsOf({ command, arguments: given }: Entry): string[] {
  let words: unknown[] = [];
  try {
    words = Array.isArray(given) ? given : parse(String(command), (name) => `$${name}`);
  } catch {
    // No compiler is named, then.
  }
  const texts = words.filter((word) => typeof word === 'string');
  return LAUNCHERS.test(path.basename(texts[0] ?? '')) ? texts.slice(1) : texts;
}

/** A compiler reads more flags from any argument that starts with `@`, so no value may. */
function safeFlags(words: string[], placeOf: (value: string) => string): string[] {
  const flags: string[] = [];
  for (let at = 0; at < words.length; at++) {
    const [, flag, joined] = WITH_VALUE.exec(words[at]) ?? [];
    if (SKIPPED_WITH_VALUE.test(words[at])) at++;
    else if (HARMLESS.test(words[at])) flags.push(words[at]);
    else if (flag) {
      const value = joined || (words[++at] ?? '');
      if (value.includes('\0')) continue;
      if (flag === '-D' || flag === '-U') flags.push(...(/^\w/.test(value) ? [flag + value] : []));
      else if (flag.startsWith('--sysroot')) flags.push(`--sysroot=${placeOf(value)}`);
      // A forced include that is not in the build's folder is looked for on the include path.
      else if (/^-i(?:nclude|macros)$/.test(flag) && !fs.existsSync(placeOf(value)))
        flags.push(...(/^\w/.test(value) ? [flag, value] : []));
      else flags.push(flag, placeOf(value));
    }
  }
  return flags;
}
