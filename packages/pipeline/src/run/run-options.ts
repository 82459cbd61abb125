import { checkKnown } from '@oncommit/resilience/internal';
import type { Position } from '../errors.js';
import type { PipelineCounts } from '../result.js';
import type { PipelineConnection } from './checkpoints.js';

export type ErrorAction = 'skip' | 'stop';

/* eslint-disable @typescript-eslint/no-explicit-any -- users' callbacks compile with no annotation */
export interface RunOptions {
  /** How many records the sink gets at once. Default 1,000. */
  batchSize?: number;
  /** What a record that fails does to the run. `record` is as the source gave it. Default `'stop'`. */
  onError?: ErrorAction | ((error: any, record: any, position: Position) => ErrorAction | Promise<ErrorAction>);
  /** Called after each batch. */
  onProgress?: (counts: PipelineCounts) => unknown;
  /** Ends the run before its next record or batch. */
  signal?: AbortSignal;
  /** Makes each batch one transaction with a checkpoint. From `pipelineConnection` in `@oncommit/pipeline/connection`. */
  connection?: PipelineConnection;
  /** Forgets the checkpoint, so that every record is loaded again. */
  restart?: boolean;
}
/* eslint-enable @typescript-eslint/no-explicit-any */

export function checkRunOptions(options: RunOptions): void {
  const { batchSize = 1, onError = 'stop', restart = false, connection } = options;
  checkKnown('A pipeline', options, 'batchSize onError onProgress signal connection restart');
  if (!Number.isInteger(batchSize) || batchSize < 1) {
    throw new TypeError(`batchSize must be a whole number from 1. Got ${batchSize}.`);
  }
  if (onError !== 'skip' && onError !== 'stop' && typeof onError !== 'function') {
    throw new TypeError(`onError must be 'skip', 'stop' or a function. Got ${String(onError)}.`);
  }
  if (typeof restart !== 'boolean') throw new TypeError(`restart must be true or false. Got a ${typeof restart}.`);
  if (connection !== undefined && typeof connection?.checkpoints !== 'function') {
    throw new TypeError(
      "connection must come from pipelineConnection(transactionManager), in '@oncommit/pipeline/connection'.",
    );
  }
}
