import type { ConfigInfo, PlanRow } from '../../../../common/src/protocol';
import type { ResultWord } from '../../runner/result';

export type ToPage =
  | { type: 'plan'; config: ConfigInfo; rows: PlanRow[]; mainBlocklist?: string }
  /** The runner's word for each test that has a result. */
  | { type: 'results'; results: Record<string, ResultWord> }
  | { type: 'unavailable'; reason: string };

/** The page names tests, never paths or commands. */
export type FromPage = { type: 'ready' } | { type: 'open'; test: string } | { type: 'run' | 'export'; tests: string[] };
