/** What one run has done. Records that an earlier run dealt with are not counted. */
export interface PipelineCounts {
  /** Read from the source, unreadable ones too. */
  extracted: number;
  /** Came through all the steps. */
  transformed: number;
  filtered: number;
  loaded: number;
  /** Could not be read, transformed or loaded. */
  failed: number;
}

export interface PipelineResult {
  readonly name: string;
  /** A run that does not complete rejects with a `PipelineRunError`, which has its result. */
  readonly status: 'completed' | 'failed' | 'aborted';
  readonly startedAt: Date;
  readonly endedAt: Date;
  /** In milliseconds. */
  readonly duration: number;
  /** The index of the first record that no earlier run had dealt with. */
  readonly resumedFrom: number;
  readonly counts: PipelineCounts;
}
