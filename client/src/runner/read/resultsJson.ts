import { JSONParser } from '@streamparser/json';
import { messageOf } from '../errors';
import { isClean, isResultWord, type TestResult } from '../result';
import { JsonStringClipper } from './clipJsonStrings';
import { clip, detached } from './clippedText';
import { Evidence } from './evidence';
import { DMESG_LIMIT } from './kernelLog';
import { LineSplitter } from './lines';
import { parseMarker } from './markers';
import { toResult } from './verdict';

export interface StoredResult extends TestResult {
  /** What a test that neither passed nor skipped printed; a long text is cut in the middle. */
  output?: string;
}

export interface ParsedResults {
  results: StoredResult[];
  /** Why the file could not be read to its end. The results before that point are there. */
  fault?: string;
}

const textOf = (value: unknown): string => (typeof value === 'string' ? value : '');

/** Reads a results.json of any size, piece by piece. It never throws. Paths are as the tests printed them. */
export class ResultsJsonReader {
  private readonly parser = new JSONParser({ paths: ['$.tests.*'], keepStack: false, stringBufferSize: 65536 });
  private readonly clipper = new JsonStringClipper((bytes) => this.parser.write(bytes));
  private readonly results: StoredResult[] = [];
  /** The runner lowercases names. This maps each one back, to its last part as the source spells it. */
  private readonly spellings = new Map<string, string>();
  private fault?: string;

  /** `knownNames` supply the spelling for tests that printed nothing. */
  constructor(knownNames: Iterable<string> = []) {
    for (const name of knownNames) {
      const parts = name.split('@');
      parts.forEach((part, index) =>
        this.spellings.set(
          parts
            .slice(0, index + 1)
            .join('@')
            .toLowerCase(),
          part,
        ),
      );
    }
    this.parser.onValue = ({ key, value }) => this.take(String(key), value);
  }

  push(chunk: Buffer): void {
    try {
      if (!this.fault) this.clipper.push(chunk);
    } catch (error) {
      this.fault = messageOf(error);
    }
  }

  end(): ParsedResults {
    if (!this.parser.isEnded) this.fault ??= 'It ends too early.';
    for (const result of this.results) {
      const parts = result.test.split('@');
      result.test = parts
        .map((part, index) => this.spellings.get(parts.slice(0, index + 1).join('@')) ?? part)
        .join('@');
    }
    return { results: this.results, fault: this.fault };
  }

  private take(test: string, value: unknown): void {
    const entry = (value ?? {}) as Record<string, unknown>;
    if (!isResultWord(entry.result)) return;
    const evidence = new Evidence();
    this.readOutput(test, evidence, 'stdout', textOf(entry.out));
    this.readOutput(test, evidence, 'stderr', textOf(entry.err));
    const { start, end } = (entry.time ?? {}) as Record<string, unknown>;
    const result: StoredResult = toResult({
      test,
      result: entry.result,
      seconds: typeof end === 'number' ? end - (typeof start === 'number' ? start : 0) : 0,
      evidence,
      dmesg: clip(textOf(entry.dmesg), DMESG_LIMIT),
      dmesgWarnings: clip(textOf(entry['dmesg-warnings']), 4000),
    });
    const output = isClean(result.result) ? '' : `${evidence.text.stdout}${evidence.text.stderr}`;
    this.results.push(output ? { ...result, output } : result);
  }

  private readOutput(test: string, evidence: Evidence, stream: 'stdout' | 'stderr', text: string): void {
    const parts = test.split('@', 4);
    const lines = new LineSplitter((line) => {
      const marker = parseMarker(line);
      if (!marker) return evidence.add(stream, line);
      evidence.addMarker(stream, line);
      if (marker.result && marker.name.toLowerCase() === parts.at(-1)) evidence.close(stream);
      const owner = parts.slice(0, marker.dynamic ? 3 : 2).join('@');
      this.spellings.set(detached(`${owner}@${marker.name.toLowerCase()}`), detached(marker.name));
    });
    // The runner stores each byte as one character, which garbles UTF-8.
    const asBytes = /[\x80-\xff]/.test(text) && !/[^\0-\xff]/.test(text) && Buffer.from(text, 'latin1').toString();
    lines.push(asBytes && !asBytes.includes('\ufffd') ? asBytes : text);
    lines.end();
  }
}
