import { AsyncResource } from 'node:async_hooks';
import { TransactionContext } from '@oncommit/core';
import type { Delivery, OutboxContext } from '@oncommit/outbox';
import { decodeValue, encodeValue } from '@oncommit/outbox/internal';
import { DurableUsageError } from '../errors.js';

interface Origin {
  readonly headers: Delivery['headers'];
  readonly context?: unknown;
}

/** Keeps a run in the trace and the captured context of whoever started it, whoever wakes it later. */
export class Origins {
  private readonly nowhere = new AsyncResource('oncommit.durable');

  constructor(private readonly context: OutboxContext | undefined) {}

  /** For the delivery that starts a run. Null if there is nothing to keep. */
  capture({ headers }: Delivery): string | null {
    const context: unknown = this.context?.capture();
    if (context === undefined && Object.keys(headers).length === 0) return null;
    // Both parts have passed the limits already, each by itself.
    return encodeValue({ headers, context }, { what: 'The context', maxBytes: Infinity, maxDepth: Infinity });
  }

  async restore(text: string | null, work: (headers: Delivery['headers']) => Promise<void>): Promise<void> {
    const { headers, context }: Origin = text === null ? { headers: {} } : (decodeValue(text) as Origin);
    const carrier = this.context;
    if (!carrier) return work(headers);
    let running: Promise<void> | undefined;
    const run = TransactionContext.bind(() => (running ??= work(headers)));
    await this.nowhere.runInAsyncScope(() => (context === undefined ? run() : carrier.restore(context, run)));
    if (!running) throw new DurableUsageError('context.restore must call the function that it is given.');
    await running;
  }
}
