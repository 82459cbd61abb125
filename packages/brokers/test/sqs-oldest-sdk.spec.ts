import { SqsTransport } from '@oncommit/brokers/sqs';
import { startSqsEmulator } from '@test/brokers/servers';
import { until } from '@test/support/waiting';
import { cleanUps, collector, itConforms, outgoing } from './transports';

jest.mock('@aws-sdk/client-sqs', () => require('client-sqs-3.572.0'));

// An older SDK leaves MessageSystemAttributeNames out of a receive, and a FIFO message then has no key to order by.
describe('SqsTransport on the oldest SDK of its peer range', () => {
  let sqs;
  beforeAll(async () => (sqs = await startSqsEmulator()));
  afterAll(() => sqs.close());
  const open = () => new SqsTransport(sqs.connect(), { visibilityTimeout: '1s', waitTime: '1s' });
  const closing = cleanUps();

  itConforms(async () => ({ transport: open(), topic: await sqs.queue({ fifo: true }) }));

  it("finds a queue by its name, and reads a message's group and attributes", async () => {
    expect(sqs.connect()).toBeInstanceOf(require('client-sqs-3.572.0').SQSClient);
    const subscriber = collector((await sqs.queue({ fifo: true })).split('/').at(-1));
    const fields = { key: 'order-1', headers: { traceparent: 'trace' } };
    await open().send(outgoing(subscriber.topic, fields));
    closing(await open().subscribe(subscriber));
    await until(() => expect(subscriber.received).toMatchObject([fields]));
  });
});
