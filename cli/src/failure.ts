/** A reason why a command cannot go on, for the user to read. */
export class Failure extends Error {
  constructor(
    message: string,
    readonly status: 1 | 2 = 2,
  ) {
    super(message);
  }
}
