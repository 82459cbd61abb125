import { UnexpectedRollbackError } from '@oncommit/core';
import { Plan, type CommitWriter, type Scope } from '@oncommit/core/internal';
import {
  isOwn,
  qualify,
  refuseWithoutTenancy,
  sql,
  type Ddl,
  type Dialects,
  type SchemaComponent,
  type Sql,
  type SqlDatabase,
} from '@oncommit/outbox/internal';
import { CheckpointError } from '../errors.js';
import { START, type Checkpoint, type Checkpoints } from '../run/checkpoints.js';
import { isDatabaseFault } from './database-faults.js';
import { mustChangeARow } from './postgres/must-change.js';

const TABLE = 'pipeline_checkpoints';

/** Where statements can travel with COMMIT: how to make one fail the transaction if it finds no row. */
const MUST_CHANGE: Dialects<((update: Sql) => Sql) | undefined> = {
  postgres: mustChangeARow,
  mysql: undefined,
  sqlite: undefined,
};

export const pipelineSchema: SchemaComponent = {
  name: 'pipeline',
  migrations: [
    (ddl: Ddl): string[] =>
      ddl.createTable(TABLE, [
        `name ${ddl.exact} NOT NULL PRIMARY KEY`,
        'records bigint NOT NULL',
        'fingerprint varchar(64) NOT NULL',
        'updated_at bigint NOT NULL',
      ]),
  ],
};

/** One pipeline's row in the checkpoint table. */
export class StoredCheckpoints implements Checkpoints {
  private readonly plan: Plan;
  private readonly writer: CommitWriter<Sql> = {
    write: (statements, on) => statements.forEach((statement) => this.db.post(statement, on)),
  };

  private constructor(
    private readonly db: SqlDatabase,
    private readonly name: string,
    /** The name with its tenant. */
    private readonly row: string,
    public current: Checkpoint,
  ) {
    const options = { propagation: 'REQUIRES_NEW', rollbackOnError: true, readOnly: false, retry: {} } as const;
    this.plan = db.database.runtime.withDefaults(new Plan(`The pipeline '${name}'`, options));
  }

  static async open(db: SqlDatabase, pipeline: string, restart: boolean): Promise<StoredCheckpoints> {
    const table = db.table(TABLE);
    refuseWithoutTenancy(db, `The checkpoint of '${pipeline}'`);
    const name = qualify(db.database, pipeline);
    if (name !== pipeline) await adopt(db, pipeline, name);
    if (restart) await db.query(sql`DELETE FROM ${table} WHERE name = ${name}`);
    await db.insertIfAbsent(TABLE, {
      name,
      records: START.position,
      fingerprint: START.fingerprint,
      updated_at: db.now,
    });
    // The lock waits for a killed run whose COMMIT is still on its way.
    const select = sql`SELECT records, fingerprint FROM ${table} WHERE name = ${name} ${db.forUpdate}`;
    const [row] = (await db.transaction(() => db.query<{ records: unknown; fingerprint: string }>(select))).rows;
    return new StoredCheckpoints(
      db,
      pipeline,
      name,
      row ? { position: Number(row.records), fingerprint: row.fingerprint } : START,
    );
  }

  async advance(next: Checkpoint, work: () => unknown, tentative: boolean): Promise<{ error: unknown } | undefined> {
    const { database } = this.db;
    const mustChange = tentative ? MUST_CHANGE[this.db.dialect] : undefined;
    // Stays undefined if the transaction fails before `work` starts.
    let scope: Scope | undefined;
    try {
      await database.run(this.plan, async () => {
        scope = undefined;
        if (mustChange) (database.currentScope() as Scope).enlist(this.writer, mustChange(this.moveTo(next)));
        else await this.store(next);
        scope = database.currentScope();
        await work();
      });
    } catch (error) {
      if (!scope || isDatabaseFault(error, scope)) throw error;
      return { error };
    }
    if (scope?.undone)
      return { error: new UnexpectedRollbackError(`The sink of '${this.name}' called setRollbackOnly().`) };
    this.current = next;
    return undefined;
  }

  /** This runs before the batch, so that the loser of two concurrent runs stops before it has written anything. */
  private async store(next: Checkpoint): Promise<void> {
    const { rowCount } = await this.db.query(this.moveTo(next));
    if (rowCount > 0) return;
    throw new CheckpointError(
      'CHECKPOINT_MOVED',
      `Another run of '${this.name}' has moved its checkpoint. Let that one finish.`,
    );
  }

  /** It finds no row if another run has moved the checkpoint. */
  private moveTo({ position, fingerprint }: Checkpoint): Sql {
    const { db, row, current } = this;
    return sql`
      UPDATE ${db.table(TABLE)} SET records = ${position}, fingerprint = ${fingerprint}, updated_at = ${db.now}
      WHERE name = ${row} AND records = ${current.position} AND fingerprint = ${current.fingerprint}`;
  }
}

/** A checkpoint from before `tenancy` goes to its tenant, who would else import its records again. */
async function adopt(db: SqlDatabase, pipeline: string, name: string): Promise<void> {
  const table = db.table(TABLE);
  const { rows } = await db.query<{ name: string }>(
    sql`SELECT name FROM ${table} WHERE name IN (${pipeline}, ${name})`,
  );
  if (rows.length !== 1 || rows[0]?.name !== pipeline) return;
  if (!(await isOwn(db.database, { kind: 'checkpoint', name: pipeline, id: pipeline }))) return;
  await db.query(sql`UPDATE ${table} SET name = ${name} WHERE name = ${pipeline}`);
}
