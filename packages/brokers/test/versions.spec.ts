import { Injectable } from '@nestjs/common';
import { MemoryTransport } from '@oncommit/brokers/testing';
import { defineEvent, TransactionalEventListener } from '@oncommit/core';
import { createDatabase } from '@test/support/databases';
import { describeWith } from '@test/support/servers';
import { until } from '@test/support/waiting';
import { CloudEvent, HTTP } from 'cloudevents';
import { cloudEvent, startService } from './service';
import { cleanUps } from './transports';

const needing = (field) => (payload) => {
  if (typeof payload?.[field] !== 'number') throw new Error(`${field} must be a number`);
  return payload;
};
const DueV1 = defineEvent('due', needing('cents'));
const DueV2 = defineEvent('due', needing('amount'), { version: 2, upcast: { 1: ({ cents }) => ({ amount: cents }) } });

describe("an event's version", () => {
  const closing = cleanUps();
  let transport;
  beforeEach(() => void (transport = new MemoryTransport()));

  const sender = async (event, route = {}, options?) =>
    closing(
      await startService(
        { source: 'orders', transport, outbound: [{ id: 'out', events: [event], topic: 't', ...route }] },
        options,
      ),
    );
  async function receiver(event, route = {}, options?) {
    const inbound = [{ id: 'in', events: [event], ...route }];
    const service = await startService({ source: 'billing', transport, inbound }, options);
    let closed;
    return closing({ ...service, close: () => (closed ??= service.close()) });
  }
  /** Resolves to the message that the event became. */
  async function send(service, event, payload, options?) {
    await service.publish(event, payload, options);
    await service.outbox.drain();
    return transport.sent.at(-1);
  }
  const payloads = (seen) => seen.map(({ payload }) => payload);

  it('is on the wire only above 1, in a valid CloudEvent', async () => {
    const first = JSON.parse((await send(await sender(DueV1), DueV1, { cents: 900 })).body);
    expect(Object.keys(first).filter((name) => name.startsWith('oncommit'))).toEqual([]);
    const second = JSON.parse((await send(await sender(DueV2), DueV2, { amount: 900 })).body);
    expect(new CloudEvent(second)).toMatchObject({ oncommitversion: 2, data: { amount: 900 } });
    // The first release refuses a mark that it does not know.
    expect(second.oncommittypes).toBe('[["versioned"]]');
  });

  it("is today's for a payload that waited for the route, or the stored one if the route only names it", async () => {
    const upcast = await send(await sender(DueV2), DueV1, { cents: 900 });
    expect(JSON.parse(upcast.body)).toMatchObject({ oncommitversion: 2, data: { amount: 900 } });
    const asStored = await send(await sender('due'), DueV2, { amount: 7 });
    expect(JSON.parse(asStored.body)).toMatchObject({ oncommitversion: 2, data: { amount: 7 } });
  });

  it('is the one that a route states for its map', async () => {
    const orders = await sender(DueV2, { version: 1, map: ({ amount }) => ({ cents: amount }) });
    const billing = await receiver(DueV1);
    const seen = await billing.record(DueV1);
    await billing.inbox.receive('in', await send(orders, DueV2, { amount: 900 }));
    await billing.outbox.drain();
    expect(payloads(seen)).toEqual([{ cents: 900 }]);
    await expect(sender(DueV2, { version: 1 })).rejects.toThrow('needs a map');
    await expect(sender(DueV2, { version: 0, map: String })).rejects.toThrow('needs a version');
  });

  it.each([
    ['its definition', DueV2],
    ['only its name', 'due'],
  ])('is upcast from an older sender, and not from an equal one, by a route that has %s', async (_, listed) => {
    const billing = await receiver(listed);
    const seen = await billing.record(DueV2);
    await billing.inbox.receive('in', await send(await sender(DueV1), DueV1, { cents: 900 }, { key: 'k' }));
    await billing.inbox.receive('in', await send(await sender(DueV2), DueV2, { amount: 7 }, { key: 'k' }));
    await billing.outbox.drain();
    expect(payloads(seen)).toEqual([{ amount: 900 }, { amount: 7 }]);
  });

  it("is read in binary mode, and is today's for what a route's map makes", async () => {
    const billing = await receiver(DueV2, { map: ({ sum }) => ({ name: 'due', key: 'k', data: { amount: sum } }) });
    const seen = await billing.record(DueV2);
    const attributes = { type: 'due', source: '/go', oncommitversion: 2, partitionkey: 'k', data: { amount: 1 } };
    await billing.inbox.receive('in', HTTP.binary(new CloudEvent(attributes)));
    await billing.inbox.receive('in', { body: { sum: 2 } });
    await billing.outbox.drain();
    expect(payloads(seen)).toEqual([{ amount: 1 }, { amount: 2 }]);
  });

  it('passes a schema that transforms only once', async () => {
    const doubling = ({ amount }) => ({ amount: amount * 2 });
    const Doubled = defineEvent('due', doubling, { version: 2, upcast: DueV2.upcast as any });
    const billing = await receiver(Doubled);
    const seen = await billing.record(Doubled);
    await billing.inbox.receive('in', { body: cloudEvent('due', { cents: 1 }) });
    await billing.outbox.drain();
    expect(payloads(seen)).toEqual([{ amount: 2 }]);
  });

  it.each<any>([
    [{ cents: 'many' }, undefined, 'amount must be a number'],
    [{ amount: 1 }, 2, 'Add upcast[2]'],
    ...[0, 1.5, '2.0', true, 2 ** 31].map((version) => [{ amount: 1 }, version, 'oncommitversion']),
  ])('makes a dead letter of %j at version %p', async (data, oncommitversion, reason) => {
    const billing = await receiver(defineEvent('due', needing('amount'), { version: 3, upcast: DueV2.upcast as any }));
    const receipt = await billing.inbox.receive('in', { body: cloudEvent('due', data, { oncommitversion }) });
    expect(receipt).toMatchObject({ outcome: 'dead', reason: expect.stringContaining(reason) });
  });

  it('stays with the broker, at no attempt, while a listener in the process does not know it', async () => {
    const seen: unknown[] = [];
    const listening = (event) => {
      @Injectable()
      class Books {
        @TransactionalEventListener(event, { phase: 'BEFORE_COMMIT' }) book(payload) {
          seen.push(payload);
        }
      }
      return { providers: [Books] };
    };
    const route = { topic: 't', retry: { maxAttempts: 1 } };
    // Nest has one logger, which the application that starts last gets.
    const orders = await sender(DueV2);
    const old = await receiver(DueV1, route, listening(DueV1));
    await send(orders, DueV2, { amount: 900 });
    await until(() => old.errors.filter((error) => error.includes('published at version 2')).length >= 2);
    expect(await old.deadLetters('in')).toEqual([]);
    await old.close();
    await receiver(DueV2, route, listening(DueV2));
    await until(() => expect(seen).toEqual([{ amount: 900 }]));
  });

  describeWith('postgres', 'from a newer sender', () => {
    it('is stored, and waits at no attempt and in order for an instance that knows it', async () => {
      const database = await createDatabase('postgres');
      closing({ close: database.drop });
      const old = await receiver(DueV1, {}, { database });
      const seenByOld = await old.record(DueV1);
      const [newer, older] = [await sender(DueV2), await sender(DueV1)];
      await old.inbox.receive('in', await send(newer, DueV2, { amount: 900 }, { key: 'k' }));
      await old.inbox.receive('in', await send(older, DueV1, { cents: 5 }, { key: 'k' }));
      await old.inbox.receive('in', await send(older, DueV1, { cents: 1 }, { key: 'other' }));
      await until(() => seenByOld.length > 0);
      await old.close();
      expect(payloads(seenByOld)).toEqual([{ cents: 1 }]);

      const upgraded = await receiver(DueV2, {}, { database });
      const seen: unknown[] = [];
      await upgraded.outbox.listen(
        DueV2,
        { id: 'recorder' },
        (payload, { attempt }) => void seen.push([payload, attempt]),
      );
      await until(() => seen.length === 2);
      expect(seen).toEqual([
        [{ amount: 900 }, 1],
        [{ amount: 5 }, 1],
      ]);
    });
  });
});
