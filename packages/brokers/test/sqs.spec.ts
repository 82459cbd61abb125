import { SendFailedError, UnsendableMessageError } from '@oncommit/brokers';
import { SqsTransport } from '@oncommit/brokers/sqs';
import { startSqsEmulator } from '@test/brokers/servers';
import { latch, until } from '@test/support/waiting';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { cleanUps, collector, itConforms, outgoing } from './transports';

describe('SqsTransport', () => {
  let sqs;
  beforeAll(async () => (sqs = await startSqsEmulator()));
  afterAll(() => sqs.close());
  const open = (client = sqs.connect()) => new SqsTransport(client, { visibilityTimeout: '1s', waitTime: '1s' });

  describe('on a standard queue', () =>
    itConforms(async () => ({ transport: open(), topic: await sqs.queue() }), { ordered: false }));

  describe('on a FIFO queue', () =>
    itConforms(async () => ({ transport: open(), topic: await sqs.queue({ fifo: true }) })));

  describe('on its own', () => {
    const closing = cleanUps();

    /** A transport whose requests of one action are recorded, and pass through `intercept`. */
    function watching(action, intercept = (command, send) => send(command)) {
      const client = sqs.connect();
      const inputs: any[] = [];
      const send = (command, options) => {
        if (command.constructor.name !== `${action}Command`) return client.send(command, options);
        inputs.push(structuredClone(command.input));
        return intercept(command, (changed) => client.send(changed, options));
      };
      return { transport: open({ send }), inputs };
    }

    it('sends in batches of at most ten messages and 1 MiB', async () => {
      const [queue, { transport, inputs }] = [await sqs.queue(), watching('SendMessageBatch')];
      await Promise.all(Array.from({ length: 25 }, () => transport.send(outgoing(queue))));
      const large = Buffer.alloc(400_000, 'x');
      await Promise.all(Array.from({ length: 3 }, () => transport.send(outgoing(queue, { body: large }))));
      expect(inputs.map(({ Entries }) => Entries.length)).toEqual([10, 10, 5, 2, 1]);
      expect(await sqs.depth(queue)).toBe(28);
    });

    it('counts attributes towards the limit, and refuses for good what is over it', async () => {
      const [queue, transport] = [await sqs.queue(), open()];
      const ofSize = (size) => outgoing(queue, { body: Buffer.alloc(size - 18, 'x'), headers: { traceparent: 'x' } });
      await transport.send(ofSize(1_048_576));
      await expect(transport.send(ofSize(1_048_577))).rejects.toThrow(UnsendableMessageError);
    });

    it('fails only the entries of a batch that SQS refused', async () => {
      const [queue, transport] = [await sqs.queue(), open()];
      const sends = ['a', '\u0001', 'c'].map((text) => transport.send(outgoing(queue, { body: Buffer.from(text) })));
      const errors = await Promise.all(sends.map((sending) => sending.catch((error) => error)));
      expect(errors).toEqual([undefined, expect.any(SendFailedError), undefined]);
      expect(errors[1].message).toContain('InvalidMessageContents');
      expect(await sqs.depth(queue)).toBe(2);
    });

    it('uses the key as the group and the id for deduplication on a FIFO queue, found by its name', async () => {
      const [queue, transport] = [await sqs.queue({ fifo: true }), open()];
      const name = queue.split('/').at(-1);
      const message = outgoing(name, { key: 'order-1', headers: { traceparent: 'trace' } });
      for (const each of [message, message, outgoing(name)]) await transport.send(each);
      expect(await sqs.depth(queue)).toBe(2);
      const subscriber = collector(name);
      closing(await transport.subscribe(subscriber));
      await until(() => subscriber.received.length === 2);
      expect(subscriber.received).toContainEqual(expect.objectContaining({ key: 'order-1', headers: message.headers }));
    });

    it('deletes the messages that were stored, and leaves the one that failed to come again', async () => {
      const [queue, transport, seen] = [await sqs.queue(), open(), [] as string[]];
      await Promise.all(['a', 'b', 'c'].map((text) => transport.send(outgoing(queue, { body: Buffer.from(text) }))));
      const tryReceive = async (batch) => {
        const failed = seen.includes('b') ? [] : batch.filter(({ body }) => `${body}` === 'b');
        seen.push(...batch.map(({ body }) => `${body}`));
        return failed;
      };
      closing(await transport.subscribe(collector(queue, { tryReceive })));
      await until(async () => (await sqs.depth(queue)) === 0);
      expect(seen.sort()).toEqual(['a', 'b', 'b', 'c']);
    });

    it('deletes again what a batch delete left', async () => {
      const queue = await sqs.queue();
      const { transport, inputs } = watching('DeleteMessageBatch', async (command, send) => {
        if (inputs.length > 1) return send(command);
        const { Id } = command.input.Entries.pop();
        return { ...(await send(command)), Failed: [{ Id, Code: 'InternalError' }] };
      });
      await Promise.all([1, 2, 3].map(() => transport.send(outgoing(queue))));
      const subscriber = collector(queue);
      closing(await transport.subscribe(subscriber));
      await until(async () => (await sqs.depth(queue)) === 0);
      expect(inputs.map(({ Entries }) => Entries.length)).toEqual([3, 1]);
      expect(subscriber.received).toHaveLength(3);
    });

    it('keeps a message hidden past its visibility timeout while it is stored', async () => {
      const [queue, stored] = [await sqs.queue(), latch()];
      const { transport, inputs } = watching('ChangeMessageVisibilityBatch');
      await transport.send(outgoing(queue));
      closing(await transport.subscribe(collector(queue, { tryReceive: () => stored.opened.then(() => []) })));
      await until(() => inputs.length >= 4);
      const { Messages = [] } = await sqs.call('ReceiveMessage', { QueueUrl: queue });
      stored.open();
      expect(Messages).toEqual([]);
    });

    it('reports a queue that is gone', async () => {
      const subscriber = collector(await sqs.queue());
      await sqs.call('DeleteQueue', { QueueUrl: subscriber.topic });
      closing(await open().subscribe(subscriber));
      await until(() => subscriber.failures.length > 0);
      expect(subscriber.failures[0].name).toBe('QueueDoesNotExist');
    });

    describe('when a request is never answered', () => {
      /** A transport whose first request of `action` goes to a server that stays silent, with a clock to move. */
      async function silentAt(action) {
        const server = createServer().listen(0, '127.0.0.1');
        await once(server, 'listening');
        closing({ close: () => (server.closeAllConnections(), once(server.close(), 'close')) });
        const [silent, working] = [sqs.connect(`http://127.0.0.1:${(server.address() as any).port}`), sqs.connect()];
        let isFirst = true;
        const send = (command, options) => {
          if (!isFirst || command.constructor.name !== `${action}Command`) return working.send(command, options);
          isFirst = false;
          return silent.send(command, options);
        };
        jest.useFakeTimers({ advanceTimers: true, doNotFake: ['nextTick', 'setImmediate', 'queueMicrotask', 'Date'] });
        closing({ close: () => jest.useRealTimers() });
        const requested = once(server, 'request');
        /** Resolves once the client has hung up. */
        async function pass(seconds) {
          const [{ socket }] = await requested;
          jest.advanceTimersByTime(seconds * 1000);
          await until(() => socket.destroyed);
        }
        return { transport: open({ send }), pass };
      }

      it.each([
        ['ReceiveMessage', 11],
        ['DeleteMessageBatch', 10],
      ])('gives %s up, and reports it', async (action, seconds) => {
        const subscriber = collector(await sqs.queue());
        await open().send(outgoing(subscriber.topic));
        const { transport, pass } = await silentAt(action);
        closing(await transport.subscribe(subscriber));
        await pass(seconds);
        await until(() => subscriber.failures.length > 0);
        expect(subscriber.failures[0].message).toContain(`did not answer ${action} within ${seconds} s`);
      });

      it.each([
        ['GetQueueUrl', 10],
        ['SendMessageBatch', 60],
      ])('fails the send that waits for %s, and not the next', async (action, seconds) => {
        const queue = await sqs.queue();
        const { transport, pass } = await silentAt(action);
        const send = () => transport.send(outgoing(queue.split('/').at(-1)));
        await Promise.all([expect(send()).rejects.toThrow(`did not answer ${action}`), pass(seconds)]);
        await send();
        expect(await sqs.depth(queue)).toBe(1);
      });
    });

    it('refuses times that SQS does not allow', () => {
      expect(() => new SqsTransport(sqs.connect(), { waitTime: '21s' })).toThrow('from 1 to 20 seconds');
      expect(() => new SqsTransport(sqs.connect(), { visibilityTimeout: '13h' })).toThrow('from 1 to 43200 seconds');
    });
  });
});
