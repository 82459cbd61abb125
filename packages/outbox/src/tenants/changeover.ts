// An instance without `tenancy` does not see the ids, keys, entities and runs that are stored under tenants, so it could
// do their work a second time. Once the tables are marked as having tenants, it therefore refuses that work.
//
// It reads the mark with the list of listeners, at no cost, and trusts that reading for a little longer than it takes
// for the next to come. The first instances with `tenancy` wait that long before they store anything.
import { setTimeout as sleep } from 'node:timers/promises';
import type { SqlExecutor } from '@oncommit/core';
import type { CommitWriter, Database, Scope } from '@oncommit/core/internal';
import { hasCode, sql, VERSIONS, type SqlDatabase } from '@oncommit/sql/internal/schema';
import { AwaitsTenantError } from '../errors.js';
import type { Settings } from '../options.js';
import type { TaskHost } from '../repeater.js';
import { FEATURES } from '../schema/adoption.js';
import { ACKNOWLEDGE_FIRST } from '../store/commit.js';
import type { Registry, VersionReading } from '../store/store.js';

/** The row of the versions table which says that the wait is over. */
const CHANGED_OVER = 'outbox_tenancy';
const TRUSTED_POLLS = 1.5;
const LONGEST_WAIT_MS = 30_000;

export interface ChangeoverHost extends Pick<TaskHost, 'logger'> {
  readonly database: Pick<Database, 'runtime' | 'currentScope'>;
  /** Undefined on the memory store, which does not outlive a deploy. */
  readonly sql: SqlDatabase | undefined;
  readonly settings: Pick<Settings, 'pollInterval'>;
  readonly store: { readonly registry: Pick<Registry, 'lastVersion'> };
}

/** Keeps instances with and without `tenancy` from doing the same work twice, while it is being deployed. */
export class Changeover {
  private ownReading: VersionReading = { version: 0, at: -Infinity };
  /** A transaction may have begun before the mark, so it is asked again at its end. */
  private readonly lastLook: CommitWriter<string> = {
    order: ACKNOWLEDGE_FIRST - 1,
    write: ([what = ''], on) => {
      if (performance.now() - this.reading.at <= this.trusted) return this.refuseIfLeftBehind(what);
      return this.read(on).then(() => this.refuseIfLeftBehind(what));
    },
  };

  constructor(private readonly host: ChangeoverHost) {}

  /** Whether the tables have tenants, and this instance has no `tenancy`. */
  get isLeftBehind(): boolean {
    return !this.host.database.runtime.tenancy && this.reading.version >= FEATURES.tenants;
  }

  /** Called ahead of work that goes by an id which tenants own. `what` starts the error's message. */
  guard(what: string, scope: Scope | undefined = this.host.database.currentScope()): void {
    if (!this.host.sql || this.host.database.runtime.tenancy) return;
    this.refuseIfLeftBehind(what);
    scope?.enlist(this.lastLook, what, { touches: false });
  }

  /** For an instance with `tenancy`, after the mark. No one is waited for on tables that it has just made. */
  async awaitOthers({ areTablesNew }: { areTablesNew: boolean }): Promise<void> {
    const { sql: db, logger } = this.host;
    if (!db || db.has(CHANGED_OVER)) return;
    if (!areTablesNew && this.trusted <= LONGEST_WAIT_MS) await sleep(this.trusted);
    else if (!areTablesNew) {
      logger.warn(
        'tenancy is turned on now. An instance that has none notices that only after relay.pollInterval, which is too ' +
          'long to wait for. Stop any such instance, or it may repeat what this one does.',
      );
    }
    try {
      await db.transaction(() => db.insertIfAbsent(VERSIONS, { component: CHANGED_OVER, version: 1 }));
    } catch (error) {
      // A role that may not add the row waits at each start.
      if (!hasCode(error, db.syntax.deniedCodes)) throw error;
    }
  }

  private get trusted(): number {
    return TRUSTED_POLLS * this.host.settings.pollInterval;
  }

  private get reading(): VersionReading {
    const { lastVersion } = this.host.store.registry;
    return lastVersion && lastVersion.at > this.ownReading.at ? lastVersion : this.ownReading;
  }

  private async read(on: SqlExecutor): Promise<void> {
    const db = this.host.sql as SqlDatabase;
    const at = performance.now();
    const statement = sql`SELECT version FROM ${db.table(VERSIONS)} WHERE component = 'outbox'`;
    const { rows } = await db.query<{ version: unknown }>(statement, on);
    this.ownReading = { version: Number(rows[0]?.version), at };
  }

  private refuseIfLeftBehind(what: string): void {
    if (this.isLeftBehind) throw lacksTenancy(what);
  }
}

/** For a package that uses the tables without an outbox, and has just read their versions. */
export function refuseWithoutTenancy(db: SqlDatabase, what: string): void {
  if (!db.database.runtime.tenancy && db.has('outbox', FEATURES.tenants)) throw lacksTenancy(what);
}

function lacksTenancy(what: string): AwaitsTenantError {
  return new AwaitsTenantError(
    `${what} is refused: the tables have tenants and this instance has no tenancy, so it could repeat what was done ` +
      'under a tenant. Deploy it with that option. Until then, try again on an instance that has it.',
  );
}
