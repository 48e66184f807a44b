import { isLive, withoutControls } from './terminal';

const TICK_MILLISECONDS = 250;

/** The terminal's last line, which says what is going on and for how long. Elsewhere it shows nothing. */
export class LiveLine {
  private text?: string;
  private since = 0;
  private isDrawn = false;
  private timer?: NodeJS.Timeout;

  /** Without a text, it ends. */
  show(text?: string): void {
    this.erase();
    clearInterval(this.timer);
    if (!isLive(process.stderr)) return;
    [this.text, this.since] = [text, performance.now()];
    if (text) this.timer = setInterval(() => this.draw(), TICK_MILLISECONDS).unref();
    this.draw();
  }

  /** Call before anything else is printed. The line comes back by itself. */
  erase(): void {
    if (this.isDrawn) process.stderr.write('\r\x1b[K');
    this.isDrawn = false;
  }

  private draw(): void {
    if (!this.text) return;
    const time = ` (${Math.floor((performance.now() - this.since) / 1000)} s)`;
    const room = (process.stderr.columns || 80) - 1 - time.length;
    process.stderr.write(
      `\r${withoutControls(this.text).replace(/\s/g, ' ').slice(0, Math.max(room, 0))}${time}\x1b[K`,
    );
    this.isDrawn = true;
  }
}
