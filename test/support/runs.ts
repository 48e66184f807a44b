/** The parameters of a property. FUZZ_RUNS makes a longer run, with another seed. */
export const runs = (numRuns) =>
  process.env.FUZZ_RUNS ? { numRuns: Number(process.env.FUZZ_RUNS) } : { seed: 7, numRuns };
