import { TransactionClosedError } from '@oncommit/core';
import type { DriverAdapter, SqlQuery, SqlResultSet } from '../orm/prisma-internals.js';

/** What became of one operation's statements. */
export interface OperationRecord {
  /** One of them changed a row. */
  wrote: boolean;
  /** The driver's own error, if one of them failed. */
  driverError?: unknown;
  /** The statement that was queued last. */
  latest?: Promise<unknown>;
}

const WRITE = /^\s*(INSERT|UPDATE|DELETE)\b/i;

/**
 * What Prisma takes for an open transaction of its driver adapter. It holds no connection: it serves one operation
 * after another, and forwards the statements of each to the connection that it was given for that operation.
 */
export class ProxyTransaction {
  readonly provider: string;
  readonly adapterName: string;
  /** Prisma sends no COMMIT or ROLLBACK of its own. */
  readonly options = { usePhantomQuery: true };
  readonly madeAt = performance.now();
  /** Prisma has ended its transaction. */
  ended = false;
  private readonly converter: DriverAdapter;
  private record: OperationRecord | undefined;

  constructor(readonly driver: DriverAdapter) {
    this.provider = driver.provider;
    this.adapterName = driver.adapterName;
    this.converter = Object.create(driver) as DriverAdapter;
    this.converter.onError = (error) => {
      if (this.record) this.record.driverError ??= error;
      return driver.onError(error);
    };
  }

  /** Sends statements to `client`, until `stop`. */
  start(client: unknown): OperationRecord {
    this.converter.client = client;
    return (this.record = { wrote: false });
  }

  stop(): void {
    this.converter.client = this.record = undefined;
  }

  queryRaw(query: SqlQuery): Promise<SqlResultSet> {
    return this.inTurn(async (record) => {
      const result = await this.converter.queryRaw(query);
      record.wrote ||= (result.rows.length > 0 || result.columnNames.length === 0) && WRITE.test(query.sql);
      return result;
    });
  }

  executeRaw(query: SqlQuery): Promise<number> {
    return this.inTurn(async (record) => {
      const count = await this.converter.executeRaw(query);
      record.wrote ||= count > 0;
      return count;
    });
  }

  async commit(): Promise<void> {
    this.ended = true;
  }

  async rollback(): Promise<void> {
    this.ended = true;
  }

  /** Prisma sends some statements side by side. After one has failed, the others could autocommit, so none is sent. */
  private inTurn<T>(statement: (record: OperationRecord) => Promise<T>): Promise<T> {
    const { record } = this;
    const send = (): Promise<T> =>
      record && record === this.record
        ? statement(record)
        : Promise.reject(new TransactionClosedError('A statement came after its Prisma operation had failed.'));
    const sending = record?.latest?.then(send) ?? send();
    if (record) record.latest = sending;
    return sending;
  }
}
