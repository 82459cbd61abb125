import { MessageChannel } from 'node:worker_threads';
import { TransactionContext } from '@oncommit/core';

let channel: MessageChannel | undefined;
const waiting: (() => void)[] = [];

/**
 * Calls `write` in the event loop's poll phase. postgres.js 3 flushes its writes in an immediate. If the socket's
 * `close` comes first, it cancels that immediate but goes on waiting for it, and that place in the pool never connects
 * again. An immediate that is set in the poll phase always runs before the next `close`.
 */
export function inPollPhase(write: () => void): void {
  channel ??= TransactionContext.detach(open);
  if (waiting.push(write) > 1) return;
  channel.port1.ref();
  channel.port2.postMessage(undefined);
}

function open(): MessageChannel {
  const opened = new MessageChannel();
  opened.port1.on('message', () => {
    opened.port1.unref();
    for (const write of waiting.splice(0)) write();
  });
  return opened;
}
