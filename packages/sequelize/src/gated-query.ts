import { IllegalTransactionStateError } from '@oncommit/core';
import { PgConnection, type SqlAdapter } from '@oncommit/sql';
import { nativeOf, queryPg, type DriverConnection } from '@oncommit/sql/kit';
import type { QueryClass } from './sequelize-internals.js';
import { GatedConnection, type SequelizeSession } from './sequelize-session.js';

/** Extends the dialect's own class, so logging, results and errors stay Sequelize's. Hooks run outside the turn. */
export function defineGatedQuery(adapter: SqlAdapter<unknown, DriverConnection>, Query: QueryClass): QueryClass {
  return class GatedQuery extends Query {
    override async run(sql: string, parameters?: unknown): Promise<unknown> {
      if (!(this.connection instanceof GatedConnection)) {
        // A statement that names a transaction of Sequelize's own, or `null`, has asked to stay outside.
        if (this.options.transaction === undefined && adapter.gate()?.transactional) throw notJoined();
        return super.run(sql, parameters);
      }
      const { gate } = this.connection;
      // After a deadlock Sequelize would roll back by itself, in the middle of this turn.
      this.options.transaction = undefined;

      let harmless: { error: unknown } | undefined;
      const sending = adapter.send(gate, sql, (lent) => {
        const pg = lent instanceof PgConnection ? new PgStandIn(lent) : undefined;
        this.connection = pg ?? nativeOf(lent);
        return super.run(sql, parameters).catch((error) => {
          // Sequelize also throws over a result, as findOrCreate does, and PostgreSQL has then given up nothing.
          if (pg && !pg.failed) harmless = { error };
          else throw withDriverError(error);
        });
      });
      (gate.session as SequelizeSession | undefined)?.operations.sent(sending);
      const result = await sending;
      if (harmless) throw harmless.error;
      return result;
    }
  };
}

function notJoined(): IllegalTransactionStateError {
  return new IllegalTransactionStateError(
    "Sequelize was about to run a statement of a transaction on another connection than the transaction's. Use a " +
      'version of Sequelize that the adapter supports.',
  );
}

type Callback = (error: unknown, result?: unknown) => void;

/** What Sequelize takes for the `pg` client. */
class PgStandIn {
  failed = false;
  readonly uuid: string | undefined;

  constructor(private readonly connection: PgConnection) {
    this.uuid = (connection.native as { uuid?: string }).uuid;
  }

  query(sql: string, ...rest: [Callback] | [unknown[], Callback]): void {
    const [values, callback] = rest.length === 1 ? [undefined, ...rest] : rest;
    queryPg(this.connection, sql, values, (error, result) => {
      this.failed = Boolean(error);
      callback(error, result);
    });
  }

  /** Sequelize's mark on a client that the pool must not lend again. */
  set _invalid(invalid: boolean) {
    Object.assign(this.connection.native, { _invalid: invalid });
  }
}

/** The connections judge a failure by the driver's error, which they look for under this name. */
function withDriverError(error: Error & { original?: unknown }): Error {
  return Object.defineProperty(error, 'driverError', { value: error.original, configurable: true });
}
