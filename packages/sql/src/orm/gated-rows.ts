import { TransactionClosedError, type AdapterConnection, type Gate } from '@oncommit/core';
import type { SqlAdapter } from '../adapter/sql-adapter.js';
import type { SqlConnection } from '../sql-connection.js';

/** Reads an ORM's iterator as one statement, which keeps its turn until the reader has finished or stopped. */
export async function* readThroughGate<Connection extends SqlConnection, Row>(
  adapter: SqlAdapter<unknown, Connection>,
  gate: Gate<Connection>,
  sql: string,
  open: (connection: Connection) => AsyncIterator<Row>,
): AsyncGenerator<Row> {
  let sending!: Promise<void>;
  const reading = await new Promise<Reading<Row>>((resolve, reject) => {
    const hold = async (lent: Connection): Promise<void> => {
      await lent.flush();
      const failure = await new Promise<Failure | undefined>((ended) => resolve(new Reading(lent, open(lent), ended)));
      // Only an error of the database harms the transaction.
      if (failure && lent.isRefusal(failure.error)) throw failure.error;
    };
    sending = adapter.send(gate, sql, hold, { streaming: true }).catch(reject);
  });

  try {
    for (let step = await reading.next(); !step.done; step = await reading.next()) yield step.value;
  } finally {
    await reading.close();
    await sending;
  }
}

interface Failure {
  readonly error: unknown;
}

/** An iterator on a connection. It ends when the connection dies or is interrupted, even if its reader is away. */
class Reading<Row> {
  private failure: Failure | undefined;
  /** Rejects the call that is waiting for the iterator. */
  private abort: ((error: unknown) => void) | undefined;
  private closing: Promise<void> | undefined;
  private readonly letGo: () => void;

  constructor(
    connection: SqlConnection & AdapterConnection,
    private readonly rows: AsyncIterator<Row>,
    private readonly ended: (failure: Failure | undefined) => void,
  ) {
    const { interrupt } = connection;
    const unwatch = connection.watchForLoss((error) => {
      this.failure ??= { error };
      this.abort?.(error);
      void this.close();
    });
    // Between rows no statement is running, so only closing the iterator frees the connection.
    connection.interrupt = async () => (this.abort ? interrupt?.call(connection) : void this.close());
    this.letGo = () => {
      unwatch();
      connection.interrupt = interrupt;
    };
  }

  async next(): Promise<IteratorResult<Row>> {
    if (this.closing) throw this.failure?.error ?? cutOff();
    try {
      return await this.waitFor(this.rows.next());
    } catch (error) {
      this.failure ??= { error };
      throw error;
    }
  }

  close(): Promise<void> {
    return (this.closing ??= this.finish());
  }

  private async finish(): Promise<void> {
    try {
      if (!this.failure && this.rows.return) await this.waitFor(this.rows.return());
    } catch (error) {
      this.failure ??= { error };
    }
    this.letGo();
    this.ended(this.failure);
  }

  private waitFor<T>(step: Promise<T>): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      this.abort = reject;
      step.then(resolve, reject);
    }).finally(() => (this.abort = undefined));
  }
}

function cutOff(): TransactionClosedError {
  return new TransactionClosedError(
    'A stream was cut off, since its transaction was rolled back or ran out of time. Read a stream to its end, or ' +
      'stop it, before the method returns.',
  );
}
