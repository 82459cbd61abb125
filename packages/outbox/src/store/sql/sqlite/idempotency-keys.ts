import { randomUUID } from 'node:crypto';
import type { Scope } from '@oncommit/core/internal';
import { raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import type { KeyClaim, KeyClaimResult } from '../../store.js';
import { SqlIdempotencyKeys } from '../common/idempotency-keys.js';

/** Transactions take turns, so no other one can be holding a key. */
export class SqliteIdempotencyKeys extends SqlIdempotencyKeys {
  async claim({ id, fingerprint, ttl }: KeyClaim, scope: Scope): Promise<KeyClaimResult> {
    const { keys, now } = this;
    const statement = sql`INSERT INTO ${keys} AS stored (id, holder, fingerprint, outcome, expires_at)
      VALUES (${id}, ${randomUUID()}, ${fingerprint}, NULL, ${now} + ${ttl})
      ON CONFLICT (id) DO UPDATE
      SET holder = excluded.holder, fingerprint = excluded.fingerprint, outcome = NULL, expires_at = excluded.expires_at
      WHERE stored.expires_at <= ${now}`;
    return (await this.db.query(statement, scope)).rowCount > 0 ? 'claimed' : this.read(id, scope);
  }

  protected selectExpired(limit: number): Sql {
    return sql`SELECT id FROM ${this.keys} WHERE expires_at <= (SELECT ${this.now})
      ORDER BY expires_at LIMIT ${raw(limit)}`;
  }
}
