import assert from 'node:assert/strict';
import { setTimeout as pause } from 'node:timers/promises';
import type { ReceivedMessage } from '../transport/transport.js';
import { Harness, type Receiver, type TransportSubject } from './harness.js';

export interface TransportConformanceOptions {
  /** Makes a transport and an empty topic. It is called for each case. */
  open(): TransportSubject | PromiseLike<TransportSubject>;
  /** False leaves out the order of a key, for a broker that has none. Default true. */
  readonly ordered?: boolean;
}

/** Hand it to any test runner: `it(name, run)`. */
export interface ConformanceCase {
  readonly name: string;
  run(): Promise<void>;
}

export interface ConformanceSuite {
  readonly cases: readonly ConformanceCase[];
  /** Call it after the last case. It closes what is left of one that the runner gave up on. */
  close(): Promise<void>;
}

/** What every transport must do. */
export function transportConformance(options: TransportConformanceOptions): ConformanceSuite {
  const running = new Set<Harness>();
  const finish = async (harness: Harness): Promise<void> => (running.delete(harness) ? harness.close() : undefined);
  const cases = Object.entries(CASES).map(([name, check]) => ({
    name,
    async run() {
      const harness = new Harness(await options.open());
      running.add(harness);
      try {
        await check(harness);
        if (options.ordered !== false) assertKeyOrder(harness);
      } finally {
        await finish(harness);
      }
    },
  }));
  return { cases, close: async () => void (await Promise.all([...running].map(finish))) };
}

const KEYS = ['a', 'b', 'key with spaces, ü and ✓', 'k'.repeat(255)];

const CASES: Record<string, (harness: Harness) => Promise<void>> = {
  async 'delivers the bytes unchanged'(harness) {
    await harness.subscribe();
    const values = ['quotes " \\ <&> ü ✓ \u0000\r\n', 'x'.repeat(200_000)];
    const bodies = await Promise.all(values.map((value) => harness.send(value, 'key', { 'content-type': 'a/b' })));
    await harness.untilStored(bodies.length);
    assert.deepEqual([...harness.stored.keys()].sort(), bodies.sort());
  },

  async 'gives each message an identity of its own'(harness) {
    await harness.subscribe();
    await Promise.all(Array.from({ length: 25 }, (_, number) => harness.send(number, `key ${number}`)));
    await harness.untilStored(25);
    const ids = [...harness.stored.values()].map(({ id }) => id);
    assert.ok(ids.every(Boolean), 'A message has no id.');
    assert.equal(new Set(ids).size, 25);
  },

  async 'hands over one batch at a time, and no more than maxInFlight'(harness) {
    let inHand = 0;
    let most = 0;
    await harness.subscribe(async (batch) => {
      most = Math.max(most, (inHand += batch.length));
      await pause(5);
      inHand -= batch.length;
    }, 3);
    await harness.sendSeries(KEYS, 8);
    await harness.untilStored(KEYS.length * 8);
    assert.ok(most <= 3, `${most} messages were in flight.`);
  },

  async 'delivers a refused message again, with the same identity and ahead of later ones'(harness) {
    const refusing = await harness.subscribe(() => Promise.reject(new Error('Refused by the conformance suite')), 4);
    await harness.sendSeries(KEYS, 4);
    await harness.until('a batch had arrived', () => refusing.batches.length > 0);
    await refusing.close();
    await harness.subscribe();
    await harness.untilStored(KEYS.length * 4);
    for (const { id, body } of messagesOf(refusing)) assert.equal(harness.stored.get(String(body))?.id, id);
  },

  async 'keeps messages for a group that is away, and does not repeat those it acknowledged'(harness) {
    const first = await harness.subscribe();
    await harness.send('before');
    await harness.untilStored(1);
    // Time for the acknowledgement, which no transport reports.
    await pause(250);
    await first.close();
    const after = await harness.send('after');
    const second = await harness.subscribe();
    await harness.untilStored(2);
    assert.deepEqual([...new Set(messagesOf(second).map(({ body }) => String(body)))], [after]);
  },

  async 'waits for the batch in hand when it closes'(harness) {
    const slow = await harness.subscribe(() => pause(100));
    await harness.send('slow');
    await harness.until('a batch had arrived', () => slow.batches.length > 0);
    await slow.close();
    assert.equal(harness.stored.size, 1);
  },

  async 'shares a topic between a slow and a quick member of one group'(harness) {
    // One by one, since RabbitMQ may drop a consumer of a quorum queue that another is still declaring.
    await harness.subscribe(() => pause(40));
    await harness.subscribe();
    await harness.sendSeries(KEYS, 15);
    await harness.untilStored(KEYS.length * 15);
  },
};

function messagesOf(receiver: Receiver): ReceivedMessage[] {
  return receiver.batches.flat();
}

function assertKeyOrder(harness: Harness): void {
  const next = new Map<string, number>();
  for (const body of harness.stored.keys()) {
    const { key, position } = JSON.parse(body) as { key?: string; position: number };
    if (key === undefined) continue;
    assert.equal(position, next.get(key) ?? 0, `A message of the key ${JSON.stringify(key)} overtook another.`);
    next.set(key, position + 1);
  }
}
