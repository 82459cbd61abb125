import { createHash, randomUUID } from 'node:crypto';
import type { Scope } from '@oncommit/core/internal';
import { raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import { tenantIn } from '../../../codec/tenant-text.js';
import type { KeyClaim, KeyClaimResult } from '../../store.js';
import { SqlIdempotencyKeys } from '../common/idempotency-keys.js';

export class PostgresIdempotencyKeys extends SqlIdempotencyKeys {
  /** An INSERT cannot skip a wait, so a call that must not wait tries an advisory lock ahead of it. */
  async claim({ id, fingerprint, ttl, waits }: KeyClaim, scope: Scope): Promise<KeyClaimResult> {
    const { keys, now } = this;
    const free = waits ? raw('TRUE') : sql`pg_try_advisory_xact_lock(${lockOf(id)})`;
    const statement = sql`INSERT INTO ${keys} AS stored (id, holder, fingerprint, outcome, expires_at)
      SELECT ${id}, ${randomUUID()}, ${fingerprint}, NULL, ${now} + ${ttl} WHERE ${free}
      ON CONFLICT (id) DO UPDATE
      SET holder = excluded.holder, fingerprint = excluded.fingerprint, outcome = NULL, expires_at = excluded.expires_at
      WHERE stored.expires_at <= ${now}`;
    return (await this.db.query(statement, scope)).rowCount > 0 ? 'claimed' : this.read(id, scope);
  }

  /** At SERIALIZABLE the search of an UPDATE counts as a read, which would set unrelated keys in conflict. */
  protected override storeOutcome({ id, ttl }: KeyClaim, outcome: string): Sql {
    return sql`INSERT INTO ${this.keys} (id, holder, fingerprint, outcome, expires_at)
      VALUES (${id}, '', NULL, ${outcome}, ${this.now} + ${ttl})
      ON CONFLICT (id) DO UPDATE SET outcome = excluded.outcome, expires_at = excluded.expires_at`;
  }

  /** The clock is read once, so that the index can be used. */
  protected selectExpired(limit: number): Sql {
    return sql`SELECT id FROM ${this.keys} WHERE expires_at <= (SELECT ${this.now})
      ORDER BY expires_at LIMIT ${raw(limit)} FOR UPDATE SKIP LOCKED`;
  }
}

/** An id is a hash, unless it starts with its tenant. Every release must take the same lock for it. */
function lockOf(id: string): number {
  const hash = tenantIn(id) === undefined ? id : createHash('sha256').update(id).digest('hex');
  return parseInt(hash.slice(0, 13), 16);
}
