const { FUZZ_RUNS, FUZZ_SEED } = process.env;

/** The parameters of a property. FUZZ_RUNS and FUZZ_SEED make a longer search, or another. */
export const runs = (numRuns, seed = 7) => ({ seed: Number(FUZZ_SEED ?? seed), numRuns: Number(FUZZ_RUNS ?? numRuns) });
