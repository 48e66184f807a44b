import type { TestFile } from '../engine/engine';
import type { Source } from '../engine/text/source';
import type { LspClient } from './client';
import type { LiveFolder } from './liveFolder';

/** What a feature is asked about. */
export interface DocumentRequest {
  client: LspClient;
  folder: LiveFolder;
  source: Source;
  /** Absent for a config, a list, or a C file that is no test. */
  test?: TestFile;
}

export interface PositionRequest extends DocumentRequest {
  offset: number;
}
