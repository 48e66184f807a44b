/** The user's wish to end a run. The first request lets the test's exit handlers run, and the second kills it. */
export class Stop {
  private readonly first = new AbortController();
  private readonly second = new AbortController();
  readonly signal = this.first.signal;
  readonly killSignal = this.second.signal;
  /** The test that is running may finish, and no other starts. */
  startsNoMore = false;

  /** A press of Stop. */
  press(): void {
    (this.signal.aborted ? this.second : this.first).abort();
  }

  /** Ends the run for a reason that is not the user's, and so never counts as a second press. */
  begin(): void {
    this.first.abort();
  }
}
