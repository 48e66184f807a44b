import { StringDecoder } from 'node:string_decoder';
import { JSONParser } from '@streamparser/json';
import { fullName, splitName, withoutDynamic } from '../../../../common/src/names';
import { messageOf } from '../errors';
import { isClean, isResultWord, type TestResult } from '../result';
import { JsonStringClipper } from './clipJsonStrings';
import { clip, detached } from './clippedText';
import { Evidence } from './evidence';
import { DMESG_LIMIT } from './kernelLog';
import { LineSplitter } from './lines';
import { parseMarker } from './markers';
import { toResult } from './conclusion';

export interface StoredResult extends TestResult {
  /** What a test that neither passed nor skipped printed; a long text is cut in the middle. */
  output?: string;
}

export interface ParsedResults {
  results: StoredResult[];
  /** Why the file could not be read to its end. The results before that point are there. */
  fault?: string;
  /** The tests whose result is missing, or is no word of igt_runner's. */
  leftOut?: string[];
}

/** IGT's largest binary has 428,400 subtests. */
const MOST_RESULTS = 500_000;

const textOf = (value: unknown): string => (typeof value === 'string' ? value : '');

/** Each part of a name, with the full name that ends in it. */
function partsOf(name: string): [upToPart: string, part: string][] {
  const { binary, subtest, dynamic } = splitName(name);
  const parts: [string, string | undefined][] = [
    [fullName(binary), binary],
    [withoutDynamic(name), subtest],
    [name, dynamic],
  ];
  return parts.filter((each): each is [string, string] => each[1] !== undefined);
}

/** Reads a results.json of any size, piece by piece. It never throws. Paths are as the tests printed them. */
export class ResultsJsonReader {
  /** The kernel warnings that counted, by the test's lowercase name. */
  readonly kernelWarnings = new Map<string, string>();
  private readonly parser = new JSONParser({ paths: ['$.tests.*'], keepStack: false, stringBufferSize: 65536 });
  /** Replaces the bytes that are no UTF-8, which older runners can write and the parser refuses. */
  private readonly decoder = new StringDecoder();
  private readonly clipper = new JsonStringClipper((bytes) => this.parser.write(this.decoder.write(bytes)));
  private readonly results: StoredResult[] = [];
  /** The runner lowercases names. This maps each name back to how the source spells its last part. */
  private readonly spellings = new Map<string, string>();
  private readonly leftOut: string[] = [];
  private fault?: string;

  /** `knownNames` supply the spelling for tests that printed nothing. */
  constructor(knownNames: Iterable<string> = []) {
    for (const name of knownNames) {
      for (const [upToPart, part] of partsOf(name)) this.spellings.set(upToPart.toLowerCase(), part);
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
      const [binary, subtest, dynamic] = partsOf(result.test).map(
        ([upToPart, part]) => this.spellings.get(upToPart) ?? part,
      );
      if (result.test.startsWith('igt@')) result.test = fullName(binary, subtest, dynamic);
    }
    return { results: this.results, fault: this.fault, leftOut: this.leftOut };
  }

  private take(test: string, value: unknown): void {
    const entry = (value ?? {}) as Record<string, unknown>;
    const word = textOf(entry.result).trim().toLowerCase();
    if (!isResultWord(word)) return void this.leftOut.push(test);
    if (this.results.length >= MOST_RESULTS) throw new Error(`It has more than the limit of ${MOST_RESULTS} results.`);
    const evidence = new Evidence();
    this.readOutput(test, evidence, 'stdout', textOf(entry.out));
    this.readOutput(test, evidence, 'stderr', textOf(entry.err));
    const { start, end } = (entry.time ?? {}) as Record<string, unknown>;
    const dmesgWarnings = clip(textOf(entry['dmesg-warnings']), DMESG_LIMIT);
    if (dmesgWarnings) this.kernelWarnings.set(test, dmesgWarnings);
    const result: StoredResult = toResult({
      test,
      result: word,
      seconds: typeof end === 'number' ? end - (typeof start === 'number' ? start : 0) : 0,
      evidence,
      dmesg: clip(textOf(entry.dmesg), DMESG_LIMIT),
      dmesgWarnings,
    });
    const output = isClean(result.result) ? '' : `${evidence.text.stdout}${evidence.text.stderr}`;
    this.results.push(output ? { ...result, output } : result);
  }

  private readOutput(test: string, evidence: Evidence, stream: 'stdout' | 'stderr', text: string): void {
    const { binary, subtest, dynamic } = splitName(test);
    const lines = new LineSplitter((line) => {
      const marker = parseMarker(line);
      if (!marker) return evidence.add(stream, line);
      evidence.addMarker(stream, line);
      if (marker.result && marker.name.toLowerCase() === (dynamic ?? subtest)) evidence.close(stream);
      const owner = fullName(binary, marker.dynamic ? subtest : undefined);
      this.spellings.set(detached(`${owner}@${marker.name.toLowerCase()}`), detached(marker.name));
    });
    // The runner stores each byte as one character, which garbles UTF-8.
    const asBytes = /[\x80-\xff]/.test(text) && !/[^\0-\xff]/.test(text) && Buffer.from(text, 'latin1').toString();
    lines.push(asBytes && !asBytes.includes('\ufffd') ? asBytes : text);
    lines.end();
  }
}
