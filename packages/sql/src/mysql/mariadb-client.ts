import { EventEmitter } from 'node:events';
import type { MysqlClient } from './mysql-client.js';

type Callback = (error: unknown, result?: unknown) => void;

/** The parts of a `mariadb` connection, in its callback or its promise form, that are used here. */
export interface MariadbDriverConnection {
  readonly threadId: number;
  readonly info: { readonly status: number };
  query(options: object, values: unknown, callback: Callback): unknown;
  destroy(): void;
  end(callback: Callback): unknown;
  on(event: string, listener: (error: unknown) => void): unknown;
  once(event: string, listener: (this: InnerConnection) => void): unknown;
  off(event: string, listener: (error: unknown) => void): unknown;
}

/** What both forms wrap. It alone knows the settings. */
interface InnerConnection {
  readonly opts: object;
  readonly socket?: EventEmitter;
  connect(): Promise<unknown>;
}

/** Rows as `mysql2` gives them: plain objects, and no BigInt. */
const AS_MYSQL2 = { supportBigNumbers: true, rowsAsArray: false, metaAsArray: false, checkDuplicate: false };

/** Presents a `mariadb` connection as a `mysql2` one, for `MysqlConnection` and `openMysqlSideConnection`. */
export class MariadbClient implements MysqlClient {
  readonly config: { readonly model: MariadbDriverConnection };
  readonly driverConnection: MariadbDriverConnection;
  private readonly unconnected: InnerConnection | undefined;

  /** Given a `config`, it is a new connection with the same settings, outside any pool. */
  constructor(source: MariadbDriverConnection | { config: MariadbClient['config'] }) {
    if ('query' in source) this.driverConnection = source;
    else {
      const { model } = source.config;
      const inner = innerOf(model);
      this.unconnected = construct(inner, withoutListeners(inner.opts));
      this.driverConnection = construct(model, this.unconnected);
    }
    this.config = { model: this.driverConnection };
  }

  get threadId(): number {
    return this.driverConnection.threadId;
  }

  get serverStatus(): number {
    return this.driverConnection.info.status;
  }

  query(sql: string, values: unknown, callback: (error: unknown, result: unknown) => void): void {
    const done: Callback = (error, result) => {
      if (error || Array.isArray(result)) callback(error, result && [...(result as unknown[])]);
      else callback(null, { ...(result as object), serverStatus: this.serverStatus });
    };
    settle(this.driverConnection.query({ sql, ...AS_MYSQL2 }, values, done), done);
  }

  connect(callback: Callback): void {
    settle(this.unconnected?.connect(), callback);
  }

  /**
   * The driver destroys a busy connection by sending KILL on a new one. If the session is gone, that is an unhandled
   * rejection, and after a fail-over the id may be someone else's. It sends none for a socket that has failed.
   */
  abandon(): void {
    const { socket } = innerOf(this.driverConnection);
    if (socket?.listenerCount('error')) socket.emit('error', new Error('oncommit has dropped this connection.'));
  }

  destroy(): void {
    this.abandon();
    this.driverConnection.destroy();
  }

  end(callback: () => void): void {
    settle(this.driverConnection.end(callback), callback);
  }

  on(event: 'error', listener: (error: unknown) => void): void {
    this.driverConnection.on(event, listener);
  }

  removeListener(event: 'error', listener: (error: unknown) => void): void {
    this.driverConnection.off(event, listener);
  }
}

/** The promise form ignores a callback. */
function settle(returned: unknown, callback: Callback): void {
  (returned as Partial<Promise<unknown>> | undefined)?.then?.((result) => callback(null, result), callback);
}

/** The options that the connection was opened with, and the driver's defaults for the rest. */
export function optionsOf(connection: MariadbDriverConnection): Readonly<Record<string, unknown>> {
  return innerOf(connection).opts as Record<string, unknown>;
}

/** The inner connection is private, but it is the emitter, and so a listener's `this`. */
function innerOf(connection: MariadbDriverConnection): InnerConnection {
  const emitters: InnerConnection[] = [];
  const listener = (): void => undefined;
  connection.once('newListener', function () {
    emitters.push(this);
  });
  connection.on('error', listener);
  connection.off('error', listener);
  return emitters[0] as InnerConnection;
}

/** The settings are an emitter too. A plain copy would share its listeners, and keep each new connection's for good. */
function withoutListeners(settings: object): object {
  return { ...settings, ...new EventEmitter() };
}

function construct<T extends object>(like: T, argument: unknown): T {
  return new (like.constructor as new (argument: unknown) => T)(argument);
}
