import { startTimer, unlessAborted } from '@oncommit/resilience/internal';

/** The part of the AWS SDK's `SQSClient` that the transport uses. */
export interface SqsClient {
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- the SDK's commands are classes of its own
  send(command: any, options?: { abortSignal?: any }): Promise<unknown>;
}

/** The most entries of any batch action, and the most messages of one receive. */
export const BATCH_SIZE = 10;

export interface SqsMessage {
  MessageId: string;
  ReceiptHandle: string;
  Body: string;
  Attributes?: { MessageGroupId?: string };
  MessageAttributes?: Record<string, { StringValue?: string }>;
}

/** A batch action answers 200 even when some of its entries failed. */
export interface BatchResult {
  Successful?: { Id: string }[];
  Failed?: { Id: string; Code: string; Message?: string }[];
}

interface Results {
  GetQueueUrl: { QueueUrl: string };
  ReceiveMessage: { Messages?: SqsMessage[] };
  SendMessageBatch: BatchResult;
  DeleteMessageBatch: BatchResult;
  ChangeMessageVisibilityBatch: BatchResult;
}

type Commands = Record<`${keyof Results}Command`, new (input: object) => unknown>;

/** How long SQS has to answer, in seconds. A poll gets its wait time on top. */
const TIMEOUT = 10;
/** A send may have 1 MiB to upload. The route's own timeout usually ends the attempt first; this frees its socket. */
const SEND_TIMEOUT = 60;

/** Runs SQS actions on the user's client, each with a deadline: by default the SDK waits for ever on a silent socket. */
export class SqsApi {
  private commands: Promise<Commands> | undefined;
  private readonly urls = new Map<string, Promise<string>>();

  constructor(private readonly client: SqsClient) {}

  async call<Action extends keyof Results>(
    action: Action,
    input: { WaitTimeSeconds?: number; [field: string]: unknown },
    closing?: AbortSignal,
  ): Promise<Results[Action]> {
    // The SDK is an optional peer. The cast hides it from the compiler, and leaves it in sight of bundlers.
    const commands = await (this.commands ??= import('@aws-sdk/client-sqs' as string));
    closing?.throwIfAborted();
    const seconds = action === 'SendMessageBatch' ? SEND_TIMEOUT : TIMEOUT + (input.WaitTimeSeconds ?? 0);
    const request = new AbortController();
    const abort = (): void => request.abort(closing?.reason);
    closing?.addEventListener('abort', abort);
    const timer = startTimer(seconds * 1000, () => {
      request.abort(new Error(`SQS did not answer ${action} within ${seconds} s. Check the network path to it.`));
    });
    try {
      const answer = this.client.send(new commands[`${action}Command`](input), { abortSignal: request.signal });
      // The SDK does not watch the signal at every stage, as when it fetches credentials.
      return (await unlessAborted(answer, request.signal)) as Results[Action];
    } finally {
      clearTimeout(timer);
      closing?.removeEventListener('abort', abort);
    }
  }

  /** A topic is a queue's URL or its name. */
  async urlOf(topic: string): Promise<string> {
    if (topic.includes('://')) return topic;
    let url = this.urls.get(topic);
    if (!url) {
      url = this.lookUp(topic);
      this.urls.set(topic, url);
    }
    return url;
  }

  private async lookUp(name: string): Promise<string> {
    try {
      return (await this.call('GetQueueUrl', { QueueName: name })).QueueUrl;
    } catch (error) {
      this.urls.delete(name);
      throw error;
    }
  }
}

export function isFifo(queue: string): boolean {
  return queue.endsWith('.fifo');
}
