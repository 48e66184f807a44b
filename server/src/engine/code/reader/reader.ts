import { dirname } from 'node:path';
import { type OnFault, rethrow } from '../../text/fault';
import type { Span } from '../../text/span';
import { BUDGETS, Cancelled, Meter } from '../budgets';
import { commentEdit, moveSpans, ownSpans } from './commentEdit';
import { type DisruptionsOf, findDisruptions } from '../disruptions/disruptions';
import type { CodeReading, Disruption, SourceTree } from '../model';
import type { CParser } from '../parser';
import { evaluateFile, unreadable } from './reading';
import { holds } from '../interpreter/conditions';
import { BuildGuess, isOptionalFeature } from '../source/build';
import { FileIndex } from '../source/fileIndex';
import { Scan } from '../source/scanner';
import { Sources } from '../source/sources';
import type { Macro } from '../source/tokens';
import { Functions } from '../view/functions';

export interface CodeReader {
  /**
   * Cached. After an edit inside a comment it only moves the spans.
   * Gives undefined if `shouldStop`, polled every millisecond or so, ended the work.
   */
  read(path: string, shouldStop?: () => boolean): CodeReading | undefined;
  /** The file's function bodies. Only the latest are kept, as a tree's would not fit in memory. */
  functions(path: string): Functions;
  /** Says that a file was changed, created or deleted. */
  changed(path: string): void;
  /** What a subtest, with the fixtures that run for it, may do to the machine. Errs towards saying so. */
  disruptions(path: string, subtest: string): Disruption[];
}

interface Entry {
  reading: CodeReading;
  /** The text that was read, and the start and end of each of its comments. */
  text: string;
  comments: Int32Array;
  spans?: Span[];
  /** Whether the file may have changed since. */
  suspect: boolean;
}

function unknownEntry(text: string): Entry {
  return { reading: unreadable(text, new Set()), text: '', comments: new Int32Array(), suspect: false };
}

export function createCodeReader(tree: SourceTree, parser: CParser, onFault: OnFault = rethrow): CodeReader {
  const sources = new Sources(tree);
  const tools = { sources, parser, holds };
  const entries = new Map<string, Entry>();
  const disrupting = new Map<string, DisruptionsOf>();
  let macroAnswers = new WeakMap<Macro, boolean>();
  /** The file that was last looked at. A check asks for its functions right after its reading. */
  let latest: { file: FileIndex; scan: Scan; functions?: Functions } | undefined;

  const scanned = (path: string, text = tree.read(path) ?? ''): { file: FileIndex; scan: Scan } => {
    const scan = new Scan(text.length > BUDGETS.fileSize ? '' : text);
    return { file: new FileIndex(path, scan), scan };
  };

  function evaluate(path: string, text: string, shouldStop?: () => boolean): Entry {
    if (text.length > BUDGETS.fileSize) return unknownEntry(text);
    const dependencies = new Set<string>();
    const { file, scan } = (latest = scanned(path, text));
    const reading = evaluateFile(file, new BuildGuess(tools, new Meter(shouldStop), dependencies));
    dependencies.delete(path);
    return { reading, text, comments: Int32Array.from(scan.comments), suspect: false };
  }

  /** Brings an entry up to date, if no more than a comment has changed. */
  function refresh(entry: Entry, path: string, text: string): boolean {
    const shift = entry.text ? commentEdit(entry.text, text, entry.comments) : undefined;
    if (!shift) return false;
    moveSpans((entry.spans ??= ownSpans(entry.reading, path)), entry.comments, shift);
    Object.assign(entry, { text, suspect: false });
    return true;
  }

  return {
    read(path, shouldStop) {
      let entry = entries.get(path);
      if (entry && !entry.suspect) return entry.reading;
      const text = tree.read(path) ?? '';
      if (entry && refresh(entry, path, text)) return entry.reading;
      try {
        entry = evaluate(path, text, shouldStop);
      } catch (error) {
        if (error instanceof Cancelled) return undefined;
        onFault(path, error);
        entry = unknownEntry(text);
      }
      entries.set(path, entry);
      return entry.reading;
    },

    functions(path) {
      if (latest?.file.path !== path) latest = scanned(path);
      // What the rules look at in the library joins the reading's dependencies, so that a change there checks it again.
      const dependencies = (entries.get(path)?.reading.dependencies as Set<string> | undefined) ?? new Set<string>();
      const build = new BuildGuess(tools, new Meter(), dependencies, isOptionalFeature);
      return (latest.functions ??= new Functions(latest.file, latest.scan, build, macroAnswers));
    },

    changed(path) {
      latest = undefined;
      if (sources.inLibrary(path)) macroAnswers = new WeakMap();
      disrupting.clear();
      const includesMoved = sources.changed(path);
      const helperFolder = entries.get(path)?.reading.hasMain ? undefined : dirname(path);
      for (const [other, entry] of entries) {
        const { dependencies } = entry.reading;
        if (includesMoved || dependencies.has(path)) entries.delete(other);
        else if (other === path) entry.suspect = true;
        else if (helperFolder && dependencies.has(helperFolder)) entries.delete(other);
      }
    },

    disruptions(path, subtest) {
      if (!disrupting.has(path))
        disrupting.set(path, findDisruptions(scanned(path).file, new BuildGuess(tools, new Meter(), new Set())));
      return disrupting.get(path)!(subtest);
    },
  };
}
