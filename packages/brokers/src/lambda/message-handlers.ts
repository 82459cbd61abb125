import { Logger, type INestApplicationContext } from '@nestjs/common';
import { Outbox } from '@oncommit/outbox';
import { checkKnown } from '@oncommit/resilience/internal';
import { BrokerSetupError, messageOf } from '../errors.js';
import { Inbox } from '../inbound/inbox.js';
import type { Receipt } from '../receipt.js';
import { isFifo } from '../sqs/sqs-api.js';
import { textHeaders } from '../transport/text.js';
import type { ReceivedMessage } from '../transport/transport.js';
import { budget, keepApp, type AppSource, type HandlerOptions, type LambdaContext } from './invocation.js';

export interface MessageHandlerOptions extends HandlerOptions {
  /** The id of an inbound route. */
  route: string;
  /** Whether the handler then runs the outbox's due deliveries, in the time that is left. Default true. */
  drain?: boolean;
}

interface SqsRecord {
  messageId: string;
  body: string;
  eventSourceARN: string;
  attributes?: { MessageGroupId?: string };
  messageAttributes?: Record<string, { stringValue?: string }>;
}

interface SqsBatchResponse {
  batchItemFailures: { itemIdentifier: string }[];
}

/** How many records share a commit. A batch of a standard queue can have 10,000. */
const RECORDS_A_COMMIT = 100;

/** A Lambda handler for an SQS queue. Turn on `ReportBatchItemFailures`, or Lambda deletes the messages that failed. */
export function createSqsHandler(
  app: AppSource,
  options: MessageHandlerOptions,
): (event: { Records: SqsRecord[] }, context: LambdaContext) => Promise<SqsBatchResponse> {
  return handlerOf('createSqsHandler', app, options, async (inbox, { Records }: { Records: SqsRecord[] }, timeLeft) => {
    const writer = inbox.writerOf(options.route);
    const waiting = Records.map(toReceived);
    const failed: ReceivedMessage[] = [];
    // A FIFO batch has at most ten records, so no group spans two commits.
    do failed.push(...(await writer.onceEach(waiting.splice(0, RECORDS_A_COMMIT))));
    while (waiting.length > 0 && timeLeft() > 0);
    return { batchItemFailures: [...failed, ...waiting].map(({ id }) => ({ itemIdentifier: id as string })) };
  });
}

/** A Lambda handler for an EventBridge rule. It rejects if the event could not be stored, so that Lambda retries. */
export function createEventBridgeHandler(
  app: AppSource,
  options: MessageHandlerOptions,
): (event: { id: string }, context: LambdaContext) => Promise<Receipt> {
  return handlerOf('createEventBridgeHandler', app, options, (inbox, event: { id: string }) =>
    inbox.receive(options.route, { body: event, id: event.id }),
  );
}

function handlerOf<Event, Result>(
  maker: string,
  source: AppSource,
  options: MessageHandlerOptions,
  store: (inbox: Inbox, event: Event, timeLeft: () => number) => Promise<Result>,
): (event: Event, context: LambdaContext) => Promise<Result> {
  checkKnown(maker, options ?? {}, 'route drain margin');
  if (!options?.route) throw new BrokerSetupError(`${maker} needs { route }: the id of an inbound route.`);
  const getApp = keepApp(source);
  const timeLeft = budget(options);
  return async (event, context) => {
    const app = await getApp();
    const result = await store(app.get(Inbox), event, () => timeLeft(context));
    if (options.drain !== false) await drain(app, timeLeft(context));
    return result;
  };
}

/** The messages are stored by now, so a failure here must not make Lambda deliver them again. */
async function drain(app: INestApplicationContext, timeout: number): Promise<void> {
  try {
    if (timeout > 0) await app.get(Outbox).drain({ timeout });
  } catch (error) {
    new Logger('Brokers').error(
      `The outbox was not drained. Its deliveries wait for the next run. ${messageOf(error)}`,
    );
  }
}

function toReceived({ messageId, body, eventSourceARN, attributes, messageAttributes }: SqsRecord): ReceivedMessage {
  const headers = Object.entries(messageAttributes ?? {}).map(([name, { stringValue }]) => [name, stringValue]);
  return {
    id: messageId,
    key: isFifo(eventSourceARN) ? attributes?.MessageGroupId : undefined,
    body: Buffer.from(body),
    headers: textHeaders(Object.fromEntries(headers)),
  };
}
