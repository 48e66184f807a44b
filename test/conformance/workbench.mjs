// A copy of an IGT tree in which the server's edits are tried, and then judged by the compiler and by IGT's own check.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { positionAt, uriOf, withServer } from '../bench/client.mjs';
import { configsOf, copySources, run } from '../bench/programs.mjs';
import { builtBinaries, builtNames } from './names.mjs';
import { script } from './script.mjs';
import { linesOf, verdict } from './verdicts.mjs';

const MOST_COLUMNS = 100;

/** Gives `use` a workbench, and gives back the verdicts that it yields. */
export function withWorkbench(setup, use) {
  const root = join(setup.scratch, 'igt');
  copySources(setup.igt, root);
  return withServer(root, async (server) => {
    const verdicts = [];
    for await (const each of use(new Workbench(setup, server, await server.indexed()))) verdicts.push(each);
    return verdicts;
  });
}

class Workbench {
  warnings = [];
  #open = new Map();
  #saved = new Map();

  constructor(setup, server, binaries) {
    Object.assign(this, { setup, server, root: server.root });
    /** Those under a config. */
    this.tests = binaries
      .filter(({ configs, place }) => configs.length && place)
      .map(({ binary, place }) => ({ binary, path: place.path }));
    server.connection.onNotification('window/showMessage', ({ message }) => void this.warnings.push(message));
  }

  label(path) {
    return relative(this.root, path);
  }

  text(path) {
    return this.#open.get(path) ?? readFileSync(path, 'utf8');
  }

  /** Changes a file without saving it, and gives its findings. */
  async set(path, text) {
    const isOpen = this.#open.has(path);
    this.#open.set(path, text);
    const published = isOpen ? this.server.edit(path, undefined, text) : this.server.open(path, text);
    // A request makes the server read all of the code now, rather than first publish what the comments alone show.
    const [findings] = await Promise.all([published, path.endsWith('.c') && this.ask('documentSymbol', path)]);
    return findings;
  }

  /** Also drops what is not saved. */
  async closeAll() {
    for (const path of this.#open.keys())
      await this.server.connection.sendNotification('textDocument/didClose', { textDocument: { uri: uriOf(path) } });
    this.#open.clear();
  }

  saveAll() {
    for (const [path, text] of this.#open) {
      const old = readFileSync(path, 'utf8');
      if (old === text) continue;
      if (!this.#saved.has(path)) this.#saved.set(path, old);
      writeFileSync(path, text);
    }
  }

  ask(feature, path, params) {
    return this.server.request(`textDocument/${feature}`, { textDocument: { uri: uriOf(path) }, ...params });
  }

  askAt(feature, path, offset, params) {
    return this.ask(feature, path, { position: positionAt(this.text(path), offset), ...params });
  }

  /** The quick fixes of one finding, the preferred one first. */
  async fixesOf(path, finding) {
    const context = { diagnostics: [finding], only: ['quickfix'] };
    const isIt = ({ code, range }) => code === finding.code && JSON.stringify(range) === JSON.stringify(finding.range);
    const actions = await this.ask('codeAction', path, { range: finding.range, context });
    return actions.filter(({ diagnostics }) => diagnostics?.some(isIt));
  }

  /** The texts that an edit would give, by path. */
  outcomeOf({ changes }) {
    const edited = Object.entries(changes).map(([uri, edits]) => {
      const path = fileURLToPath(uri);
      return [path, TextDocument.applyEdits(TextDocument.create(uri, '', 0, this.text(path)), edits)];
    });
    return new Map(edited);
  }

  /** By full name. */
  async subtests(binary) {
    const all = await this.server.request('igt/subtests', { root: this.root, binary });
    return new Map(all.map((subtest) => [subtest.name, subtest]));
  }

  /** What the compiler says against a text, with the flags of the build. */
  compileFaults(path, text) {
    const { igt, build, scratch } = this.setup;
    this.commands ??= JSON.parse(readFileSync(join(build, 'compile_commands.json'), 'utf8'));
    const entry = this.commands.find(({ directory, file }) => resolve(directory, file) === join(igt, this.label(path)));
    if (!entry) return [];
    const copy = join(scratch, 'compiled.c');
    writeFileSync(copy, text);
    const flags = entry.command.replace(/ -MD| -(MQ|MF|o|c) \S+/g, '');
    const command = `${flags} -iquote "$1" -fsyntax-only -fdiagnostics-color=never "$2"`;
    const { status, stderr } = run(entry.directory, 'sh', ['-c', command, 'sh', dirname(path), copy]);
    this.compiled = (this.compiled ?? 0) + 1;
    return status === 0 ? [] : ['it does not compile', ...linesOf(stderr).filter((line) => line.includes('error'))];
  }

  /** Compiles the saved C files, and runs IGT's check. `renamed` gives what a built name has become. */
  *judgeSaved(what, renamed = (name) => name) {
    const { igt, build, scratch } = this.setup;
    for (const [path, old] of this.#saved) {
      if (path.endsWith('.c'))
        yield verdict(`${this.label(path)} compiles ${what}`, this.buildFaults(path, old, this.text(path)));
    }
    const lists = join(scratch, 'build');
    mkdirSync(join(lists, 'tests'), { recursive: true });
    for (const binary of builtBinaries(build).filter((each) => builtNames(build, each))) {
      writeFileSync(join(lists, 'tests', binary), '');
      writeFileSync(
        join(lists, 'tests', `${binary}.testlist`),
        `${builtNames(build, binary).map(renamed).join('\n')}\n`,
      );
    }
    for (const config of configsOf(this.root)) {
      const { status, stdout, stderr } = script(
        igt,
        this.root,
        '--config',
        config,
        '--check-testlist',
        '--igt-build-path',
        lists,
      );
      yield verdict(
        `IGT's check of ${config} ${what}`,
        status === 0 ? [] : [`status ${status}`, ...linesOf(stderr + stdout)],
      );
    }
  }

  /** A text that differs only inside comments is the same to the compiler, so it is not compiled. */
  buildFaults(path, before, after) {
    return outsideComments(before) === outsideComments(after) ? [] : this.compileFaults(path, after);
  }
}

function outsideComments(text) {
  const commentOrString = /\/\*[^]*?\*\/|\/\/.*|("(?:\\[^]|[^"\\\n])*"|'(?:\\.|[^'\\\n])+')/g;
  // The compiler warns of an opening inside a comment, and of a trigraph.
  const kept = (match, string) => string ?? (/\/\*|\?\?/.test(match.slice(2)) ? match : ' ');
  return text
    .replace(commentOrString, kept)
    .replace(/[ \t]*\n\s*/g, '\n')
    .trim();
}

export const errorsAmong = (findings) =>
  findings.filter(({ severity }) => severity === 1).map(({ message }) => message);

export const sameText = (a = '', b = '') => a.replace(/\s+/g, ' ').trim() === b.replace(/\s+/g, ' ').trim();

export const columnsOf = (line) =>
  [...line].reduce((column, each) => column + (each === '\t' ? 8 - (column % 8) : 1), 0);

const timesIn = (text, part) => text.split(part).length - 1;

/** What a maintainer would send back: a new line of a comment that is too long, or a comment parted from its code. */
export function layoutFaults(before, after) {
  const old = new Set(before.split('\n'));
  const isLong = (line) => /^\s*\*/.test(line) && columnsOf(line) > MOST_COLUMNS && !old.has(line);
  const wasLong = [...old].some(
    (line) => /^\s*\*/.test(line) && columnsOf(line) > MOST_COLUMNS && !after.includes(line),
  );
  const commentsAbove = (text) => [...text.matchAll(/^\/\*.*\n((?: \*.*\n)*?) \*\/\n(\w.*)/gm)];
  const now = commentsAbove(after);
  const parted = commentsAbove(before).filter(([, body, code]) => {
    // A comment that was removed may have had its lines in common with another.
    const isKept = (each) => /\w/.test(each) && timesIn(after, `${each}\n`) >= timesIn(before, `${each}\n`);
    const line = body.split('\n').find(isKept);
    return line && after.includes(code) && !now.some((each) => each[2] === code && each[1].includes(`${line}\n`));
  });
  return [
    ...(wasLong ? [] : after.split('\n').filter(isLong)).map((line) => `too long: ${line}`),
    ...parted.map(([, , code]) => `a comment is parted from ${code}`),
  ];
}
