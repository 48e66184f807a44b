/** Takes an internal error, and the file that it costs. */
export type OnFault = (path: string, error: unknown) => void;

export const rethrow: OnFault = (_, error) => {
  throw error;
};
