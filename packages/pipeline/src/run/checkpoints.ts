/** How far a pipeline has come, and in which source. */
export interface Checkpoint {
  /** How many of the source's records have been dealt with. */
  readonly position: number;
  /** The hash of the whole file, or for another source of those records. */
  readonly fingerprint: string;
}

export const START: Checkpoint = { position: 0, fingerprint: '' };

/** The stored checkpoint of one pipeline. */
export interface Checkpoints {
  readonly current: Checkpoint;
  /**
   * Runs `work` and stores `next`, in one transaction. Resolves to the failure if the work was at fault and is rolled
   * back; rejects if the database was, since that says nothing about the records.
   *
   * A `tentative` call may store `next` along with COMMIT, which saves a round trip. Its failure may then be that of
   * the checkpoint, so no record may be blamed for it.
   */
  advance(next: Checkpoint, work: () => unknown, tentative: boolean): Promise<{ error: unknown } | undefined>;
}

/** A database for a pipeline's transactions and checkpoints. Only `pipelineConnection` makes one. */
export abstract class PipelineConnection {
  /** Keeps any other object from passing for one. */
  declare private readonly made: true;

  /** @internal */
  abstract checkpoints(pipeline: string, restart: boolean): Promise<Checkpoints>;
}
