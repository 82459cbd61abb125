import { Inject, Injectable, Logger, Optional } from '@nestjs/common';
import { checkTenant, inTenant } from '@oncommit/core/internal';
import { Outbox } from '@oncommit/outbox';
import { engineOf } from '@oncommit/outbox/internal';
import { callWithTimeout, toMilliseconds, type Duration } from '@oncommit/resilience';
import { checkKnown } from '@oncommit/resilience/internal';
import { ConsoleSetupError, messageOf } from '../errors.js';
import { backlogOf } from '../operations/backlog.js';
import { Operator, type Status } from '../operations/operator.js';
import { checkLimits, overdueAmong, type TroubleLimits } from '../operations/troubles.js';
import { requireOutbox } from '../required-outbox.js';

export interface OutboxHealthOptions extends TroubleLimits {
  /** Whether some instance must be delivering. Default `true`. Turn it off where `drain()` delivers, as on Lambda. */
  requireRelay?: boolean;
  /** How long to wait for the database. Default `'5s'`. */
  timeout?: Duration;
  /** Judges only this tenant's deliveries, runs and schedules. Default: everyone's, whatever tenant the probe runs under. */
  tenant?: string;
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
  /** Runs of durable functions that are stuck. Absent if there is no function. */
  stuck?: number;
  /** Schedules whose next tick is later than `maxLag`, counted up to 100. Absent if there has been no schedule. */
  overdue?: number;
  /** Deliveries that wait for `tenancy.adopt`. Absent unless all tenants are counted. */
  unadopted?: number;
};

/** A `@nestjs/terminus` indicator for relays, lag, dead letters, runs and schedules. List it in `providers`. */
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
    checkKnown('OutboxHealthIndicator.isHealthy', options, 'maxLag maxDead maxStuck requireRelay timeout tenant');
    const limits = checkLimits(options);
    const timeout = toMilliseconds(options.timeout ?? '5s', 'timeout');
    const tenant = this.tenantOf(options);
    const counting = (): Promise<Status> => inTenant(tenant, () => new Operator(this.outbox).status(limits));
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

  private tenantOf({ tenant }: OutboxHealthOptions): string | undefined {
    if (tenant === undefined) return undefined;
    if (engineOf(this.outbox).database.runtime.tenancy) return checkTenant(tenant, 'The tenant of isHealthy');
    throw new ConsoleSetupError('isHealthy was given a tenant, but TransactionalModule has no tenancy.');
  }

  private judge(status: Status, options: OutboxHealthOptions): OutboxHealth {
    const { requireRelay = true } = options;
    const { relays, listeners, troubles, dead, functions, schedules, unadopted } = status;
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
      ...(functions && { stuck: functions.reduce((sum, { stuck }) => sum + stuck, 0) }),
      ...(schedules && { overdue: overdueAmong(status, options).length }),
      ...(unadopted !== undefined && { unadopted }),
    };
  }
}
