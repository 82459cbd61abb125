import { checkKnown } from '../known-options.js';
import { IdempotencyStore } from './idempotency-store.js';

/** A client of `ioredis` or `redis`. */
export interface RedisClient {
  get(key: string): Promise<unknown>;
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- the two libraries differ here
  eval(script: string, ...rest: any[]): Promise<unknown>;
}

/** The empty string stands for a missing key. The second test accepts a command that a client sent again after a reconnect. */
const SWAP = `
local current = redis.call('GET', KEYS[1]) or ''
if current ~= ARGV[1] and current ~= ARGV[2] then return 0 end
if ARGV[2] == '' then redis.call('DEL', KEYS[1]) else redis.call('SET', KEYS[1], ARGV[2], 'PX', ARGV[3]) end
return 1`;

/** Keeps keys in Redis, through your own client, which it neither connects nor closes. */
export class RedisIdempotencyStore extends IdempotencyStore {
  private readonly prefix: string;

  /** `prefix` starts every Redis key. Default `'oncommit:idempotency:'`. */
  constructor(
    private readonly client: RedisClient,
    options: { prefix?: string } = {},
  ) {
    super();
    checkKnown('RedisIdempotencyStore', options, 'prefix');
    if (typeof client?.eval !== 'function')
      throw new TypeError('RedisIdempotencyStore needs a client of ioredis or redis.');
    this.prefix = options.prefix ?? 'oncommit:idempotency:';
  }

  async read(key: string): Promise<string | undefined> {
    return (await this.client.get(this.prefix + key))?.toString();
  }

  async swap(key: string, expected: string | undefined, next: string | undefined, ttl: number): Promise<boolean> {
    const keys = [this.prefix + key];
    const values = [expected ?? '', next ?? '', String(ttl)];
    const isIoredis = 'defineCommand' in this.client;
    const rest = isIoredis ? [keys.length, ...keys, ...values] : [{ keys, arguments: values }];
    return Number(await this.client.eval(SWAP, ...rest)) === 1;
  }
}
