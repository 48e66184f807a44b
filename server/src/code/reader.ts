import { dirname } from 'node:path';
import { type OnFault, rethrow } from '../text/fault';
import type { Span } from '../text/span';
import { BUDGETS, Cancelled, Meter } from './budgets';
import { commentEdit, moveSpans, ownSpans } from './commentEdit';
import { type DisruptionsOf, findDisruptions } from './disruptions/disruptions';
import { corksLeftPlugged } from './hazards/cork';
import { WrittenFile } from './hazards/functions';
import { misplacedCalls } from './hazards/nesting';
import { emptySysfsWrites } from './hazards/sysfs';
import type { CodeReader, CodeReading, SourceTree } from './model';
import type { CParser } from './parser';
import { evaluateFile, unreadable } from './reading';
import { pairBrackets } from './source/brackets';
import { Build } from './source/build';
import { Outline, outlineOf } from './source/outline';
import { Scan } from './source/scanner';
import { Sources } from './source/sources';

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
  const entries = new Map<string, Entry>();
  const disrupting = new Map<string, DisruptionsOf>();

  function evaluate(path: string, text: string, shouldStop?: () => boolean): Entry {
    if (text.length > BUDGETS.fileSize) return unknownEntry(text);
    const dependencies = new Set<string>();
    const scan = new Scan(text);
    const partners = pairBrackets(scan);
    const file = new Outline(path, scan, partners);
    const reading = evaluateFile(file, new Build(sources, parser, new Meter(shouldStop), dependencies));
    dependencies.delete(path);
    if (file.damage.length === 0) {
      const written = new WrittenFile(file, scan, partners);
      reading.hazards = [reading.hazards, misplacedCalls(written), corksLeftPlugged(written), emptySysfsWrites(written)]
        .flat()
        .sort((a, b) => a.span.start - b.span.start);
    }
    return { reading, text, comments: Int32Array.from(scan.comments), suspect: false };
  }

  /** Brings an entry up to date, if no more than a comment has changed. */
  function refresh(entry: Entry, path: string, text: string): boolean {
    const shift = entry.text ? commentEdit(entry.text, text, entry.comments) : undefined;
    // A hazard's message quotes its call, comments and all.
    if (!shift || entry.reading.hazards.some(({ span }) => span.start < shift.from && shift.from <= span.end))
      return false;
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

    changed(path) {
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
      if (!disrupting.has(path)) {
        const text = tree.read(path) ?? '';
        const file = outlineOf(path, text.length > BUDGETS.fileSize ? '' : text);
        disrupting.set(path, findDisruptions(file, new Build(sources, parser, new Meter(), new Set())));
      }
      return disrupting.get(path)!(subtest);
    },
  };
}
