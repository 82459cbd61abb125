import { IllegalTransactionStateError, type BeginOptions, type Gate, type ManualTransaction } from '@oncommit/core';
import type { SqlAdapter } from '../../adapter/sql-adapter.js';
import { Cancellation } from '../cancellation.js';
import { readThroughGate } from '../gated-rows.js';
import type { KyselyConnection, KyselyProvider, KyselyQuery } from './kysely-types.js';
import type { BorrowedFromKysely as Connection } from './pooled-connection.js';

type Adapter = SqlAdapter<unknown, Connection>;

/** What Kysely holds in place of a connection. Each statement gets a real one when its turn comes. */
export class GatedKyselyConnection implements KyselyConnection {
  /** What `startTransaction` and `savepoint` have opened, innermost last. Only savepoints have names. */
  private readonly opened: { name?: string; transaction: ManualTransaction<Connection> }[] = [];
  private latest: Cancellation | undefined;

  constructor(
    private readonly adapter: Adapter,
    private readonly ownGate: Gate<Connection>,
  ) {}

  /** Calls `consumer` at once, so that a statement has its place in the queue as soon as it is executed. */
  async provide<T>(consumer: (connection: KyselyConnection) => Promise<T>): Promise<T> {
    try {
      return await consumer(this);
    } finally {
      if (this.opened.length > 0) await this.end('rollback');
      this.ownGate.release();
    }
  }

  executeQuery<Row>(query: KyselyQuery, options?: { signal?: AbortSignal }): Promise<{ readonly rows: Row[] }> {
    const cancellation = (this.latest = options?.signal && new Cancellation());
    return this.adapter.send(this.gate, query.sql, (lent) =>
      cancellation
        ? cancellation.run(lent, () => lent.kysely.executeQuery<Row>(query))
        : lent.kysely.executeQuery(query),
    );
  }

  streamQuery<Row>(query: KyselyQuery, chunkSize?: number): AsyncIterableIterator<{ readonly rows: Row[] }> {
    return readThroughGate(this.adapter, this.gate, query.sql, (lent) =>
      lent.kysely.streamQuery<Row>(query, chunkSize),
    );
  }

  /** Kysely 0.29 calls it for the abort strategy 'cancel query'. */
  async cancelQuery(): Promise<void> {
    await this.latest?.cancel();
  }

  async begin(options: BeginOptions, name?: string): Promise<void> {
    this.opened.push({ name, transaction: await this.gate.begin(options) });
  }

  /** Ends all that is open, or the named savepoint and those inside it. */
  async end(how: 'commit' | 'rollback', name?: string): Promise<void> {
    const depth = name === undefined ? 0 : this.opened.findLastIndex((open) => open.name === name);
    if (depth < 0) throw new IllegalTransactionStateError(`There is no savepoint '${name}'. Call savepoint() first.`);
    while (this.opened.length > depth) {
      await this.opened.at(-1)?.transaction[how]();
      this.opened.pop();
    }
  }

  private get gate(): Gate<Connection> {
    return this.opened.at(-1)?.transaction.gate ?? this.ownGate;
  }
}

/** The provider of a handle, which stays with its transaction wherever it is used. */
export function kyselyProviderOn(adapter: Adapter, gate: Gate<Connection>): KyselyProvider {
  return { provideConnection: (consumer) => new GatedKyselyConnection(adapter, gate).provide(consumer) };
}
