import { randomBytes } from 'node:crypto';
import type { SqlExecutor } from '@oncommit/core';
import type { CommitWriter, Scope } from '@oncommit/core/internal';
import { hasCode, raw, sql, VERSIONS, type SqlDatabase } from '@oncommit/sql/internal/schema';
import { OutboxSchemaError } from '../errors.js';

/** What an older release would ignore, each with the first version of the `outbox` component that honours it. */
export const FEATURES = { eventVersions: 2, limits: 3, debounce: 3, deadLetters: 3, tenants: 4 } as const;
export type Feature = keyof typeof FEATURES;

/** The component whose migration adds the tables of limits. */
export const LIMITS = 'outbox_limits';

/** The highest version of the `outbox` component that this release honours. */
export const KNOWN_VERSION = Math.max(...Object.values(FEATURES));

/** A relay's id starts with its release's `KNOWN_VERSION`. Those of the first release have no colon. */
export function newRelayId(): string {
  return `${KNOWN_VERSION}:${randomBytes(9).toString('base64url')}`;
}

function knownVersionOf(relayId: string): number {
  return Number(/^(\d+):/.exec(relayId)?.[1] ?? 1);
}

interface Leases {
  relays(): Promise<readonly { readonly id: string; readonly expired: boolean }[]>;
}

/**
 * Keeps older releases away from features that they would ignore. A feature is refused while such a release holds a
 * lease. After that its first use raises the version of the `outbox` component, and that release refuses to start.
 */
export class Adoption {
  private adopted = 1;
  /** The mark is written late, so that its lock is held briefly, but before the locks of the deliveries' keys. */
  private readonly writer: CommitWriter<number> = {
    write: (versions, on) => this.mark(Math.max(...versions), on),
    committed: (versions) => void (this.adopted = Math.max(this.adopted, ...versions)),
  };

  /** `db` is undefined on the memory store, which no other release can reach. */
  constructor(
    private readonly db: SqlDatabase | undefined,
    private readonly leases: Leases,
  ) {}

  has(feature: Feature): boolean {
    const version = FEATURES[feature];
    return !this.db || this.adopted >= version || this.db.has('outbox', version);
  }

  /**
   * `use` starts the error's message. An instance that only publishes learns of a feature inside a
   * transaction. It passes `scope`, and the mark then commits with it and needs no second connection.
   */
  async require(feature: Feature, use: string, scope?: Scope): Promise<void> {
    const { db } = this;
    if (db && feature === 'limits' && !db.has(LIMITS)) await this.requireLimitTables(db, use);
    if (!db || this.has(feature)) return;
    const version = FEATURES[feature];
    const { rows } = await db.query<{ version: unknown }>(
      sql`SELECT version FROM ${db.table(VERSIONS)} WHERE component = 'outbox'`,
      scope,
    );
    if (Number(rows[0]?.version) < version) {
      await this.refuseOlderRelays(version, use);
      if (scope) return scope.enlist(this.writer, version);
      await db.transaction(() => this.mark(version));
    }
    this.adopted = Math.max(this.adopted, version);
  }

  private async requireLimitTables(db: SqlDatabase, use: string): Promise<void> {
    await db.readVersions();
    if (db.has(LIMITS)) return;
    throw new OutboxSchemaError(
      `${use} needs tables that this database lacks. Run the SQL that \`oncommit migrate --print --missing\` shows, ` +
        'or set migrate: true.',
    );
  }

  private async refuseOlderRelays(version: number, use: string): Promise<void> {
    const older = (await this.leases.relays()).filter(({ id, expired }) => !expired && knownVersionOf(id) < version);
    if (older.length === 0) return;
    throw new OutboxSchemaError(
      `${use} would be ignored by an older release of oncommit, and a relay of that release still holds ` +
        `a lease (${older.map(({ id }) => id).join(', ')}). Deploy the upgrade of the @oncommit packages alone first, ` +
        'and this change in a second deploy. If that relay has crashed, start again once its lease has expired.',
    );
  }

  private async mark(version: number, on?: SqlExecutor): Promise<void> {
    const db = this.db as SqlDatabase;
    const change = `SET version = ${version} WHERE component = 'outbox' AND version < ${version}`;
    try {
      await db.query(sql`UPDATE ${db.table(VERSIONS)} ${raw(change)}`, on);
    } catch (cause) {
      if (!hasCode(cause, db.syntax.deniedCodes)) throw cause;
      throw new OutboxSchemaError(
        'This role may not mark the outbox tables as closed to older releases. Have their ' +
          `owner run: UPDATE ${db.ddl.table(VERSIONS)} ${change}`,
        { cause },
      );
    }
  }
}
