import { ignore, within } from '@oncommit/resilience/internal';
import type { AmqpChannel, AmqpConnection } from './amqp-client.js';

/** A server that is gone, or that blocks the connection, never answers a close. */
const CLOSE_TIMEOUT = 5000;
/** By default amqplib waits for ever on a peer that accepts the socket and then says nothing. */
const CONNECT_TIMEOUT = 20_000;

/** One connection with one channel. When either ends, so does the session. */
export class Session {
  /** Why the session ended. */
  lost: unknown;
  /** Why the server refuses publishes for now. */
  blocked: string | undefined;
  channel!: AmqpChannel;
  private closing: Promise<void> | undefined;

  private constructor(
    readonly connection: AmqpConnection,
    private readonly onLost: (error: unknown) => void,
  ) {}

  static async open(connect: () => PromiseLike<AmqpConnection>, onLost: (error: unknown) => void): Promise<Session> {
    const connecting = Promise.resolve(connect());
    const connection = await within(CONNECT_TIMEOUT, connecting, () => {
      closeOnceOpen(connecting).catch(ignore);
      throw new Error(`RabbitMQ did not answer within ${CONNECT_TIMEOUT} ms.`);
    });
    const session = new Session(connection, onLost);
    session.watch(connection);
    connection.on('blocked', (reason: string) => (session.blocked = reason));
    connection.on('unblocked', () => (session.blocked = undefined));
    await session.prepare(async () => {
      session.channel = await connection.createConfirmChannel();
      session.watch(session.channel);
    });
    return session;
  }

  /** Closes the session if a step of its set-up fails. */
  async prepare(step: () => Promise<unknown>): Promise<void> {
    try {
      await step();
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  close(): Promise<void> {
    const close = async (): Promise<void> => {
      // The channel goes first, or its last acknowledgements could be overtaken and dropped.
      if (!this.lost) await this.channel?.close().catch(ignore);
      await this.connection.close();
    };
    return (this.closing ??= within(CLOSE_TIMEOUT, close().catch(ignore), ignore));
  }

  private watch(part: AmqpConnection | AmqpChannel): void {
    const lose = (error: unknown): void => {
      if (this.lost) return;
      this.lost = error ?? new Error('The connection to RabbitMQ closed.');
      this.onLost(this.lost);
    };
    part.on('error', lose);
    part.on('close', lose);
  }
}

async function closeOnceOpen(connecting: Promise<AmqpConnection>): Promise<void> {
  const connection = await connecting;
  connection.on('error', ignore);
  await connection.close();
}
