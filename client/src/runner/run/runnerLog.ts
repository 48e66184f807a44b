import type { RunObserver } from '../observer';
import { ClippedText } from '../read/clippedText';
import { LineSplitter } from '../read/lines';

const CHATTER =
  /^results: |^Done\.$|^All tests already executed|^Abort requested by |^Exiting gracefully|^resume failed at execute step|^igt_resultgen: Added ignore regex|^Error opening 'attachments' dir|^Error parsing attachments|Warning: (Cannot adjust oom score|Adjusting oom score failed|Cannot open \/dev\/kmsg)/;
/** `[2/8] core_auth (basic-auth)`, after the runner's timestamp. */
const HEADING = /^\[(\d+)\/\d+\] /;
const TIMESTAMP = /^\[\d+\.\d+\] /;

/** Shows what igt_runner itself prints. It is often a job ahead of our reading, so each line waits for its job. */
export class RunnerLog {
  private readonly all = new ClippedText(1200);
  private readonly held: { job: number; line: string }[] = [];
  private readonly lines = new LineSplitter((line) => this.take(line.replace(TIMESTAMP, '')));
  private job = 0;

  constructor(private readonly observer: RunObserver) {}

  /** What a runner that refused to start said, less its usage text. */
  get complaint(): string {
    return this.all
      .toString()
      .split(/\n+usage:/)[0]
      .trim();
  }

  push(bytes: Buffer): void {
    this.lines.push(bytes.toString());
  }

  /** Shows the lines up to those of a job, which count from 0. */
  showUpTo(job: number): void {
    const later = this.held.findIndex((each) => each.job > job);
    for (const { line } of this.held.splice(0, later < 0 ? Infinity : later)) this.observer.log(line);
  }

  end(): void {
    this.lines.end();
    this.showUpTo(Infinity);
  }

  private take(line: string): void {
    if (CHATTER.test(line.trimEnd())) return;
    const heading = HEADING.exec(line);
    if (heading) this.job = Number(heading[1]) - 1;
    this.all.append(line);
    this.held.push({ job: this.job, line });
  }
}
