import { randomUUID } from 'node:crypto';
import type { Scope } from '@oncommit/core/internal';
import { raw, sql, type Sql } from '@oncommit/sql/internal/schema';
import type { KeyClaim, KeyClaimResult } from '../../store.js';
import { SqlIdempotencyKeys, storedCallOf } from '../common/idempotency-keys.js';
import { NoWait } from './no-wait.js';

export class MysqlIdempotencyKeys extends SqlIdempotencyKeys {
  private readonly noWait = new NoWait(this.db);

  /**
   * The INSERT adds the row, takes it over or just locks it, and `holder` then tells which. Assignments run from left to
   * right, so the later ones see whether `holder` changed. No plain SELECT comes first, which would fix the method's
   * snapshot ahead of its own locks.
   */
  async claim({ id, fingerprint, ttl }: KeyClaim, scope: Scope): Promise<KeyClaimResult> {
    const { keys, now } = this;
    const holder = randomUUID();
    const insert = sql`INSERT INTO ${keys} (id, holder, fingerprint, outcome, expires_at)
      VALUES (${id}, ${holder}, ${fingerprint}, NULL, ${now} + ${ttl})
      ON DUPLICATE KEY UPDATE holder = IF(expires_at <= ${now}, VALUES(holder), holder),
        fingerprint = IF(holder = VALUES(holder), VALUES(fingerprint), fingerprint),
        outcome = IF(holder = VALUES(holder), VALUES(outcome), outcome),
        expires_at = IF(holder = VALUES(holder), VALUES(expires_at), expires_at)`;
    if (!(await this.noWait.write(id, insert, scope))) return this.read(id, scope);
    const select = sql`SELECT holder, fingerprint, outcome FROM ${keys} WHERE id = ${id} FOR UPDATE`;
    const [row] = await this.select(select, scope);
    return row?.holder === holder ? 'claimed' : storedCallOf(row);
  }

  /** The clock is read once, so that the index can be used. */
  protected selectExpired(limit: number): Sql {
    return sql`SELECT id FROM ${this.keys} WHERE expires_at <= (SELECT ${this.now})
      ORDER BY expires_at LIMIT ${raw(limit)} FOR UPDATE SKIP LOCKED`;
  }
}
