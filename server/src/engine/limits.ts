import { PATTERN_LIMITS } from '../../../common/src/patterns/pattern';

/** Input past one of these gets a `limit` finding. The evaluator's own are in code/budgets.ts. */
export const LIMITS = {
  fileBytes: 16 * 1024 * 1024,
  namesPerSubtest: 100_000,
  namesPerFile: 250_000,
  nameLength: 1000,
  configNesting: 64,
  ...PATTERN_LIMITS,
  findingsPerFile: 5000,
  jobSeconds: 120,
} as const;
