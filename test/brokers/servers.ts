// The brokers that specs, the chaos run and benchmarks share: names of their own on real servers, and local stand-ins.
import { fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { join } from 'node:path';
import { serverUrls } from '../support/servers';

export const uniqueName = () => `oncommit_test_${randomBytes(6).toString('hex')}`;

/** A plain connection to RabbitMQ. `close` deletes every queue and exchange that has a name from `name()`. */
export async function openRabbitMq() {
  const connection = await require('amqplib').connect(serverUrls.rabbitmq, { noDelay: true });
  const channel = await connection.createConfirmChannel();
  const names: string[] = [];
  return {
    channel,
    name: () => names[names.push(uniqueName()) - 1],
    depth: async (queue) => (await channel.checkQueue(queue)).messageCount,
    async close() {
      for (const name of names) await channel.deleteQueue(name).then(() => channel.deleteExchange(name));
      await connection.close();
    },
  };
}

export const connectNats = (url = serverUrls.nats) =>
  require('@nats-io/transport-node').connect({
    servers: new URL(url).host,
    maxReconnectAttempts: -1,
    reconnectTimeWait: 50,
    reconnectJitter: 10,
    ignoreClusterUpdates: true,
  });

/** A plain connection to NATS. `stream()` makes one that holds `<name>.>`, and `close` deletes them. */
export async function openNats() {
  const connection = await connectNats();
  const client = require('@nats-io/jetstream').jetstream(connection);
  const manager = await client.jetstreamManager();
  const names: string[] = [];
  return {
    connection,
    client,
    manager,
    async stream(config = {}) {
      const name = uniqueName();
      await manager.streams.add({ name, subjects: [`${name}.>`], ...config });
      names.push(name);
      return name;
    },
    async close() {
      for (const name of names) await manager.streams.delete(name);
      await connection.close();
    },
  };
}

/** An SQS emulator, and SDK clients that know only an endpoint on loopback. */
export async function startSqsEmulator() {
  const sdk = require('@aws-sdk/client-sqs');
  const child = fork(join(__dirname, 'sqs-emulator.mjs'), { execArgv: [] });
  const exited = once(child, 'exit');
  const [endpoint] = await Promise.race([once(child, 'message'), exited]);
  if (!String(endpoint).startsWith('http://127.0.0.1:')) throw new Error('The SQS emulator did not start');
  const clients: any[] = [];
  const connect = (local = endpoint) => {
    const credentials = { accessKeyId: 'test', secretAccessKey: 'test' };
    const settings = {
      endpoint: local,
      credentials,
      region: 'us-east-1',
      useQueueUrlAsEndpoint: false,
      defaultsMode: 'legacy',
    };
    return clients[clients.push(new sdk.SQSClient(settings)) - 1];
  };
  const client = connect();
  const call = (action, input) => client.send(new sdk[`${action}Command`](input));
  return {
    connect,
    call,
    async queue({ fifo = false } = {}) {
      const request = {
        QueueName: uniqueName() + (fifo ? '.fifo' : ''),
        Attributes: fifo ? { FifoQueue: 'true' } : {},
      };
      return (await call('CreateQueue', request)).QueueUrl;
    },
    /** Messages that are not deleted, visible or not. */
    async depth(QueueUrl) {
      const { Attributes } = await call('GetQueueAttributes', { QueueUrl, AttributeNames: ['All'] });
      return Number(Attributes.ApproximateNumberOfMessages) + Number(Attributes.ApproximateNumberOfMessagesNotVisible);
    },
    async close() {
      for (const each of clients) each.destroy();
      child.kill('SIGKILL');
      await exited;
    },
  };
}
