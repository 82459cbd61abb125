import { Logger } from '@nestjs/common';
import { ignore } from '@oncommit/resilience/internal';
import { messageOf } from '../errors.js';
import type { AmqpConnection } from './amqp-client.js';
import type { Session } from './session.js';

export const PRECONDITION_FAILED = 406;

const DELIVERY_LIMIT = 'x-delivery-limit';
/**
 * From RabbitMQ 4 a quorum queue drops a message after 20 redeliveries, and each restart redelivers all that are in
 * flight. Version 4 takes -1 as no limit, but version 3 takes it as a limit, so this is a number that none will reach.
 */
const UNREACHABLE_LIMIT = 2 ** 31 - 1;

/** Declares a durable queue that keeps its messages in order, and drops none. */
export async function declareQueue(
  session: Session,
  queue: string,
  given: Record<string, unknown> = {},
): Promise<void> {
  // Consumers side by side would store the events of one key out of order.
  const settings = { 'x-single-active-consumer': true, ...given };
  const needsLimit = given['x-queue-type'] === 'quorum' && given[DELIVERY_LIMIT] === undefined;
  if (needsLimit && (await declareWithLimit(session.connection, queue, settings))) return;
  await session.channel.assertQueue(queue, { durable: true, arguments: settings });
  if (needsLimit && !isVersion3(session.connection)) {
    new Logger('Brokers').warn(
      `The quorum queue ${JSON.stringify(queue)} was declared with no ${DELIVERY_LIMIT}, so RabbitMQ 4 drops a message ` +
        `after 20 redeliveries. Give the queue a policy with "delivery-limit": -1, unless it has one.`,
    );
  }
}

/** Resolves to false if the queue exists without that limit. A refusal closes its channel, so this has its own. */
async function declareWithLimit(connection: AmqpConnection, queue: string, settings: object): Promise<boolean> {
  const channel = await connection.createConfirmChannel();
  channel.on('error', ignore);
  try {
    await channel.assertQueue(queue, {
      durable: true,
      arguments: { ...settings, [DELIVERY_LIMIT]: UNREACHABLE_LIMIT },
    });
  } catch (error) {
    if ((error as { code?: unknown }).code === PRECONDITION_FAILED && messageOf(error).includes(DELIVERY_LIMIT)) {
      return false;
    }
    throw error;
  }
  await channel.close();
  return true;
}

function isVersion3(model: object): boolean {
  const { connection } = model as { connection?: { serverProperties?: { version?: unknown } } };
  return String(connection?.serverProperties?.version).startsWith('3.');
}
