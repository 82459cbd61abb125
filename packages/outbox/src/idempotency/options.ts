import type { Duration } from '@oncommit/resilience';

/* eslint-disable @typescript-eslint/no-explicit-any -- users' callbacks compile with no annotation */
export interface IdempotentMethodOptions {
  /** Makes the key from the method's arguments. */
  key: (...args: any[]) => string | number;
  /** Picks the input from the arguments. The same key with other input is an error. */
  fingerprint?: (...args: any[]) => unknown;
  /** Methods with one name share their keys. Default `Class.method`: state it to keep the keys across a rename. */
  name?: string;
  /** How long the result is kept. Default 24 h. */
  ttl?: Duration;
}

export interface IdempotentRouteOptions {
  /** Says whose request it is, such as `(request) => request.user.id`. No caller is given another's response. */
  caller: (request: any) => string | number;
  /** `false` lets a request with no `Idempotency-Key` run as usual. Default `true`: it gets 400. */
  required?: boolean;
  /** How long the response is kept. Default 24 h. */
  ttl?: Duration;
}
/* eslint-enable @typescript-eslint/no-explicit-any */
