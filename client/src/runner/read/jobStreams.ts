import { StringDecoder } from 'node:string_decoder';
import type { Stream } from '../observer';
import type { ResultWord } from '../result';
import { CommsDecoder, type Packet } from './comms';
import { LineSplitter } from './lines';
import { ResultGate } from './resultGate';
import { type Marker, mayBecomeMarker, parseMarker } from './markers';

/** The files in a job's folder, in the order to read them: `comms` decides how the next two are understood. */
export const JOB_FILES = ['comms', 'out.txt', 'err.txt', 'dmesg.txt', 'journal.txt'] as const;
export type JobFile = (typeof JOB_FILES)[number];

export interface JobListener {
  /** `streams` are those on which the marker has now been passed; `shown` is what of its line to display. */
  marker(marker: Marker, streams: Stream[], line: string, shown: string): void;
  /** `judged` text is what the runner bases results on. */
  line(stream: Stream, line: string, judged: boolean): void;
  show(stream: Stream, text: string): void;
  kernelLine(line: string): void;
  exit(status: number, seconds: number): void;
  override(result: ResultWord): void;
}

interface TextSource {
  push(bytes: Buffer): void;
  showUnfinished(): void;
  endLine(): void;
}

/**
 * Decodes the files of one job. A test either sends its log and markers to the runner's socket, which leaves only its
 * plain printf text in out.txt and err.txt, or prints everything, with each marker on both streams.
 */
export class JobStreams {
  usesComms = false;
  private readonly gate = new ResultGate();
  private readonly comms = new CommsDecoder((packet) => this.takePacket(packet));
  private readonly logged = { stdout: this.source('stdout', true), stderr: this.source('stderr', true) };
  private readonly printed = { stdout: this.source('stdout', false), stderr: this.source('stderr', false) };
  private readonly kernel = new LineSplitter((line) => this.listener.kernelLine(line));
  private readonly journal = new LineSplitter((line) => this.takeJournalLine(line));

  constructor(private readonly listener: JobListener) {}

  push(file: JobFile, bytes: Buffer): void {
    if (file === 'comms') this.comms.push(bytes);
    else if (file === 'dmesg.txt') this.kernel.push(bytes.toString());
    else if (file === 'journal.txt') this.journal.push(bytes.toString());
    else this.printed[file === 'out.txt' ? 'stdout' : 'stderr'].push(bytes);
  }

  /** Shows lines that still lack their end, such as a row of progress dots. */
  showUnfinished(): void {
    for (const source of this.sources()) source.showUnfinished();
  }

  end(): void {
    for (const source of this.sources()) source.endLine();
    this.gate.open();
    this.kernel.end();
    this.journal.end();
  }

  private sources(): TextSource[] {
    return [...Object.values(this.logged), ...Object.values(this.printed)];
  }

  private source(stream: Stream, fromComms: boolean): TextSource {
    const decoder = new StringDecoder();
    let shown = 0;
    const lines = new LineSplitter((line) => {
      const unseen = shown ? line.slice(shown) : line;
      shown = 0;
      const marker = this.usesComms ? undefined : parseMarker(line);
      const judged = fromComms || !this.usesComms;
      this.gate.pass(stream, marker, () => {
        if (marker) return this.listener.marker(marker, [stream], line, stream === 'stdout' ? unseen : '');
        this.listener.show(stream, unseen);
        this.listener.line(stream, line, judged);
      });
    });
    return {
      push: (bytes) => lines.push(decoder.write(bytes)),
      endLine: () => lines.end(),
      showUnfinished: () => {
        if (lines.unfinished.length === shown || mayBecomeMarker(lines.unfinished)) return;
        this.listener.show(stream, lines.unfinished.slice(shown));
        shown = lines.unfinished.length;
      },
    };
  }

  private takePacket(packet: Packet): void {
    this.usesComms = true;
    if (packet.kind === 'log') return this.logged[packet.stream].push(packet.bytes);
    this.logged.stdout.endLine();
    this.logged.stderr.endLine();
    if (packet.kind === 'exit') return this.listener.exit(packet.status, packet.seconds);
    if (packet.kind === 'override') return this.listener.override(packet.result);
    this.listener.marker(packet.marker, ['stdout', 'stderr'], packet.line, packet.line);
  }

  private takeJournalLine(line: string): void {
    const ending = /^(exit|timeout):(-?\d{1,9})(?: \(([\d.]+)s\))?/.exec(line);
    if (!ending) return;
    if (ending[1] === 'timeout') this.listener.override('timeout');
    this.listener.exit(Number(ending[2]), Number(ending[3]) || 0);
  }
}
