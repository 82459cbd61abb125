import { TransactionContext, type TransactionManager } from '@oncommit/core';
import { inTenant } from '@oncommit/core/internal';
import type { SchemaSqlOptions, TableOptions } from '@oncommit/outbox';
import {
  checkName,
  installSchema,
  schemaSql,
  tablesOn,
  type DialectName,
  type SqlDatabase,
} from '@oncommit/outbox/internal';
import { checkKnown } from '@oncommit/resilience/internal';
import { PipelineConnection, type Checkpoints } from '../run/checkpoints.js';
import { pipelineSchema, StoredCheckpoints } from './stored-checkpoints.js';

export interface PipelineConnectionOptions extends TableOptions {
  /** The adapter's name. Default: the default one. */
  connection?: string;
  /** `false` only checks that the checkpoint table exists. Default `true`: the first run creates it. */
  migrate?: boolean;
}

/** The `connection` for a pipeline's run: each batch is then one transaction, which also stores a checkpoint. */
export function pipelineConnection(
  manager: TransactionManager,
  options: PipelineConnectionOptions = {},
): PipelineConnection {
  if (!manager?.runtime) throw new TypeError('pipelineConnection needs the TransactionManager.');
  checkKnown('pipelineConnection', options, 'connection migrate tablePrefix schema');
  return new SqlConnection(tablesOn(manager.runtime.database(options.connection, 'A pipeline'), options), options);
}

class SqlConnection extends PipelineConnection {
  constructor(
    private readonly db: SqlDatabase,
    private readonly options: PipelineConnectionOptions,
  ) {
    super();
  }

  async checkpoints(pipeline: string, restart: boolean): Promise<Checkpoints> {
    const { db, options } = this;
    if (TransactionContext.getStore(db.database.name)) {
      throw new TypeError(
        'Its batches commit by themselves, so it cannot run in a transaction. Mark the caller @NoTransactional().',
      );
    }
    // A tenant's search_path must not decide where the table is.
    await inTenant(undefined, () => installSchema(db, pipelineSchema, options));
    return StoredCheckpoints.open(db, checkName('The name of a pipeline', pipeline), restart);
  }
}

/** The statements that create the checkpoint table, for your own migrations. */
export function pipelineSchemaSql(dialect: DialectName, options?: SchemaSqlOptions): string[] {
  return schemaSql(pipelineSchema, dialect, options);
}
