import { addLayer, type Method } from '@oncommit/core/internal';
import { hashIdempotencyKey } from '@oncommit/resilience';
import { checkKnown, DEFAULT_TTL } from '@oncommit/resilience/internal';
import { milliseconds } from '../options.js';
import { answerRoute, prepareRoute } from './idempotent-route.js';
import type { IdempotentMethodOptions, IdempotentRouteOptions } from './options.js';
import { runOnce } from './run-once.js';
import { keyOf, type KeyedCall } from './keyed-call.js';

/**
 * Runs a method once for each key. The key and the result are stored in the method's transaction, so they commit with
 * its writes or not at all; a method with no `@Transactional` is given one. With `caller` in place of `key`, on a
 * controller, the key is the request's `Idempotency-Key` header. It needs `OutboxModule`.
 */
export function Idempotent(options: IdempotentMethodOptions | IdempotentRouteOptions): MethodDecorator {
  const keyed = isKeyed(options);
  checkKnown('@Idempotent', options, keyed ? 'key fingerprint name ttl' : 'caller required ttl');
  const ttl = milliseconds('The ttl of @Idempotent', options.ttl ?? DEFAULT_TTL, 1);

  return (target, key, descriptor) => {
    if (!keyed) prepareRoute(target, key, descriptor, options);
    const wrap = (inner: Method, { label }: { label: string }): Method =>
      async function (...args) {
        const run = (call: KeyedCall | undefined): Promise<unknown> =>
          runOnce({ instance: this, key, label }, call, () => inner.apply(this, args));
        return await (keyed ? run(callOf(options, ttl, label, args)) : answerRoute({ ...options, ttl }, label, run));
      };
    addLayer(target, key, descriptor, { kind: 'idempotency', wrap });
  };
}

function isKeyed(
  options: Partial<IdempotentMethodOptions & IdempotentRouteOptions> = {},
): options is IdempotentMethodOptions {
  if (typeof (options.key ?? options.caller) === 'function') return options.key !== undefined;
  throw new TypeError(
    "@Idempotent needs `key`, a function of the method's arguments, or on a controller `caller`, a function that " +
      'says whose request it is.',
  );
}

function callOf(options: IdempotentMethodOptions, ttl: number, label: string, args: unknown[]): KeyedCall {
  const key = keyOf(options.key(...args), `The idempotency key of ${label}`);
  return {
    id: hashIdempotencyKey('method', options.name ?? label, key),
    fingerprint: options.fingerprint ? hashIdempotencyKey(options.fingerprint(...args)) : null,
    ttl,
    waits: true,
    record: (result) => result,
    replay: (recorded) => recorded,
  };
}
