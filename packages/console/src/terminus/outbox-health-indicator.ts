import { Inject, Injectable, Logger, Optional } from '@nestjs/common';
import { Outbox } from '@oncommit/outbox';
import { engineOf } from '@oncommit/outbox/internal';
import { callWithTimeout, toMilliseconds, type Duration } from '@oncommit/resilience';
import { checkKnown } from '@oncommit/resilience/internal';
import { messageOf } from '../errors.js';
import { backlogOf } from '../operations/backlog.js';
import { Operator, type Status } from '../operations/operator.js';
import { checkLimits, type TroubleLimits } from '../operations/troubles.js';
import { requireOutbox } from '../required-outbox.js';

export interface OutboxHealthOptions extends TroubleLimits {
  /** Whether some instance must be delivering. Default `true`. Turn it off where `drain()` delivers, as on Lambda. */
  requireRelay?: boolean;
  /** How long to wait for the database. Default `'5s'`. */
  timeout?: Duration;
}

/** The figures are absent if the database did not answer. */
export type OutboxHealth = {
  status: 'up' | 'down';
  /** What is wrong. */
  message?: string;
  /** How many instances are delivering. */
  relays?: number;
  /** Deliveries that are due or running. */
  backlog?: number;
  /** How many milliseconds the oldest of them has waited, paused listeners aside. */
  lag?: number;
  dead?: number;
};

/** A `@nestjs/terminus` indicator for relay liveness, lag and dead letters. List it in a module's `providers`. */
@Injectable()
export class OutboxHealthIndicator {
  private readonly logger = new Logger('OutboxHealthIndicator');
  private readonly outbox: Outbox;

  constructor(@Optional() @Inject(Outbox) outbox: Outbox) {
    this.outbox = requireOutbox(outbox, 'OutboxHealthIndicator');
  }

  /** Pass it to `HealthCheckService.check`. A database that fails makes it `down`; it rejects only for bad options. */
  async isHealthy<Key extends string = 'outbox'>(
    key: Key = 'outbox' as Key,
    options: OutboxHealthOptions = {},
  ): Promise<Record<Key, OutboxHealth>> {
    checkKnown('OutboxHealthIndicator.isHealthy', options, 'maxLag maxDead requireRelay timeout');
    const limits = checkLimits(options);
    const timeout = toMilliseconds(options.timeout ?? '5s', 'timeout');
    const counting = (): Promise<Status> => new Operator(this.outbox).status(limits);
    const health = await callWithTimeout(counting, { timeout, name: 'Counting deliveries' }).then(
      (status) => this.judge(status, options),
      (error): OutboxHealth => {
        // A health endpoint is often public, and a driver's message names hosts and users.
        this.logger.error(`The outbox's health is unknown: ${messageOf(error)}`);
        return { status: 'down', message: 'The outbox could not be read.' };
      },
    );
    return { [key]: health } as Record<Key, OutboxHealth>;
  }

  private judge(status: Status, { requireRelay = true }: OutboxHealthOptions): OutboxHealth {
    const { relays, listeners, troubles, dead } = status;
    const { settings, relay } = engineOf(this.outbox);
    const problems = troubles.filter(({ kind }) => requireRelay || kind !== 'unattended').map(({ message }) => message);
    if (requireRelay && relays.length === 0) problems.unshift('No instance is delivering.');
    else if (requireRelay && settings.relay && !relay) problems.unshift("This instance's relay is not running.");
    if (requireRelay && relays.length > 0 && relay?.trouble) {
      problems.unshift(`This instance's relay cannot ${relay.trouble}.`);
    }
    return {
      ...(problems.length > 0 ? { status: 'down', message: problems.join(' ') } : { status: 'up' }),
      relays: relays.length,
      backlog: backlogOf(status),
      lag: Math.max(0, ...listeners.map(({ paused, oldestAge }) => (paused ? 0 : oldestAge))),
      dead,
    };
  }
}
