import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  defineEvent,
  InvalidPayloadError,
  MemoryTransactionAdapter,
  TransactionalEventPublisher,
  TransactionManager,
  UnexpectedRollbackError,
} from '@oncommit/core';
import { Outbox } from '@oncommit/outbox';
import { outcomeOf } from './app';

const refuse = () => {
  throw new Error('cents must be a number');
};
const Checked = defineEvent<any>('checked', refuse);
const CheckedLater = defineEvent<any>('checked later', () => nextTurn().then(refuse));

const manager = new TransactionManager({ adapters: new MemoryTransactionAdapter() });
const events: any = new TransactionalEventPublisher(manager);
const outbox = new Outbox(manager, { relay: false });
beforeAll(() => outbox.listen('stored', { id: 'stored' }, () => {}).then(() => outbox.start()));
afterAll(() => outbox.stop());

describe.each<[string, () => Promise<unknown>, any]>([
  ['its schema', () => events.publish(Checked, {}), InvalidPayloadError],
  ['an asynchronous schema', () => events.publish(CheckedLater, {}), InvalidPayloadError],
  ['an unknown option', () => events.publish('stored', {}, { dely: 1 }), TypeError],
  ['a missing name', () => events.publish(undefined), TypeError],
  ['the outbox', () => events.publish('stored', { call() {} }), Error],
])('a publish that is refused for %s', (_, publish, refusal) => {
  it.each<[string, (publishing: Promise<unknown>) => unknown]>([
    ['dropped', () => {}],
    ['given only a `then` callback', (publishing) => publishing.then(() => {})],
    ['given only a `finally` callback', (publishing) => publishing.finally(() => {}).then(() => {})],
  ])('fails its transaction when its promise is %s', async (_, use) => {
    const outcomes: string[] = [];
    const error = await manager.run(async () => void (outcomeOf(outcomes), use(publish()))).catch((error) => error);
    expect(error).toBeInstanceOf(UnexpectedRollbackError);
    expect(error.message).toMatch(/because publishing .* was refused/);
    expect(error.cause).toBeInstanceOf(refusal);
    expect(outcomes).toEqual(['rolled-back']);
  });

  it.each<[string, (publishing: Promise<unknown>, caught: (error) => void) => unknown]>([
    ['by `catch`, with no await', (publishing, caught) => void publishing.catch(caught)],
    [
      'further down a chain',
      (publishing, caught) =>
        void publishing
          .finally(() => {})
          .then(null)
          .catch(caught),
    ],
    ['through Promise.all', (publishing, caught) => Promise.all([publishing]).catch(caught)],
    [
      'around a later await',
      async (publishing, caught) => {
        await nextTurn().then(() => nextTurn());
        try {
          await publishing;
        } catch (error) {
          caught(error);
        }
      },
    ],
  ])('lets it commit when the error is caught %s', async (_, use) => {
    const outcomes: string[] = [];
    const caught = jest.fn();
    await manager.run(async () => (outcomeOf(outcomes), use(publish(), caught)));
    await nextTurn();
    expect(outcomes).toEqual(['committed']);
    expect(caught.mock.calls).toEqual([[expect.any(refusal)]]);
  });
});

it('fails only the NESTED call that dropped the promise', async () => {
  const outcomes: string[] = [];
  await manager.run(async () => {
    outcomeOf(outcomes);
    const nested = manager.run({ propagation: 'NESTED' }, async () => void events.publish(Checked, {}));
    await expect(nested).rejects.toThrow(UnexpectedRollbackError);
  });
  expect(outcomes).toEqual(['committed']);
});

it('commits an accepted event whose promise was dropped', async () => {
  await manager.run(async () => void events.publish('stored', {}, { id: 'once' }));
  expect(await outbox.find({ listener: 'stored' })).toHaveLength(1);
});
