import type { Scope } from '@oncommit/core/internal';
import { list, sql, type Sql } from '@oncommit/sql/internal/schema';
import type { IdempotencyKeys, KeyClaim, KeyClaimResult, StoredCall } from '../../store.js';
import type { Columns } from './columns.js';
import { Tables } from './tables.js';

/** The primary key decides who runs: a claim is a row that its transaction has inserted and not yet committed. */
export abstract class SqlIdempotencyKeys extends Tables implements IdempotencyKeys {
  protected readonly keys = this.db.table('idempotency_keys');

  /** Takes over an expired key too. */
  abstract claim(claim: KeyClaim, scope: Scope): Promise<KeyClaimResult>;
  /** Locks the ids of expired keys, passing over those that a running call has taken over. */
  protected abstract selectExpired(limit: number): Sql;

  async complete(claim: KeyClaim, outcome: string, scope: Scope): Promise<void> {
    await this.db.query(this.storeOutcome(claim, outcome), scope);
  }

  protected storeOutcome({ id, ttl }: KeyClaim, outcome: string): Sql {
    return sql`UPDATE ${this.keys} SET outcome = ${outcome}, expires_at = ${this.now} + ${ttl} WHERE id = ${id}`;
  }

  async read(id: string, scope: Scope): Promise<StoredCall | undefined> {
    const statement = sql`SELECT fingerprint, outcome FROM ${this.keys} WHERE id = ${id} AND expires_at > ${this.now}`;
    return storedCallOf((await this.select(statement, scope))[0]);
  }

  purge(limit: number): Promise<number> {
    return this.db.transaction(async () => {
      const ids = (await this.select(this.selectExpired(limit))).map(({ id }) => id as string);
      if (ids.length > 0) await this.db.query(sql`DELETE FROM ${this.keys} WHERE id IN (${list(ids)})`);
      return ids.length;
    });
  }
}

/** A row with no outcome is held by another call in this same transaction. */
export function storedCallOf(row: Columns | undefined): StoredCall | undefined {
  return row?.outcome ? { fingerprint: row.fingerprint as string | null, outcome: row.outcome as string } : undefined;
}
