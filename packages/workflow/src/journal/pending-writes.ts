import type { CommitWriter, Scope } from '@oncommit/core/internal';
import type { Sql, SqlDatabase } from '@oncommit/outbox/internal';

interface Write {
  readonly statement: Sql;
  readonly scope: Scope;
  /** Where a read has made it run early. If that scope is rolled back, it has to run again. */
  sentIn?: Scope;
}

/**
 * Holds writes back until COMMIT, whose round trip they share where the driver allows it. Each has a topic, and a
 * transaction that reads a topic calls `flush` first, so that it still sees its own writes.
 */
export class PendingWrites {
  private readonly topics = new WeakMap<Scope, Map<string, Write[]>>();
  private readonly writer: CommitWriter<Write> = {
    write: (writes, on) => {
      for (const write of writes) if (isUnsent(write)) this.db.post(write.statement, on);
    },
  };

  constructor(private readonly db: SqlDatabase) {}

  /** Only a step writes, so there is a transaction. */
  add(topic: string, statement: Sql): void {
    const scope = this.db.database.currentScope() as Scope;
    const write = { statement, scope };
    scope.enlist(this.writer, write);
    let topics = this.topics.get(scope.transaction);
    if (!topics) this.topics.set(scope.transaction, (topics = new Map()));
    const writes = topics.get(topic);
    if (writes) writes.push(write);
    else topics.set(topic, [write]);
  }

  /** Whether the current transaction has written to the topic. */
  has(topic: string): boolean {
    return this.writesOf(topic) !== undefined;
  }

  async flush(topic: string): Promise<void> {
    const writes = this.writesOf(topic);
    if (!writes) return;
    const { database } = this.db;
    const reader = database.currentScope() as Scope;
    // With the connection in hand, every other savepoint that has sent a statement has ended or encloses this one.
    await database.onOneConnection(async () => {
      for (const write of writes) {
        if (!isUnsent(write) || !encloses(write.scope.owner(), reader)) continue;
        await this.db.query(write.statement);
        write.sentIn = reader;
      }
    });
  }

  private writesOf(topic: string): Write[] | undefined {
    const scope = this.db.database.currentScope();
    return scope && this.topics.get(scope.transaction)?.get(topic);
  }
}

function isUnsent({ sentIn }: Write): boolean {
  return sentIn === undefined || sentIn.undone;
}

function encloses(outer: Scope, inner: Scope | undefined): boolean {
  return inner !== undefined && (inner === outer || encloses(outer, inner.parent));
}
