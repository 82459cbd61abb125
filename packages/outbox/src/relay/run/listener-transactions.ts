import type { TransactionOptions } from '@oncommit/core';
import { Plan, tenantNote, type CommitWriter, type Database, type Scope } from '@oncommit/core/internal';
import { LeaseLostError, OutboxUsageError } from '../../errors.js';
import type { Listener } from '../../listeners/listener.js';
import { ACKNOWLEDGE_FIRST, commitWriter } from '../../store/commit.js';
import type { TaskHost } from '../../repeater.js';
import type { Commit, Queue } from '../../store/store.js';
import { idsByToken, type Job } from '../claim/job.js';
import type { ConnectionShare, Ticket } from './connection-share.js';
import type { ConnectionUse } from './connection-use.js';

/** Whether a job has a transaction of its own, or a savepoint in its group's. */
export type Role = 'alone' | 'member';

export interface TransactionParts {
  readonly database: Database;
  readonly queue: Pick<Queue, 'complete' | 'acknowledge'>;
  readonly share: ConnectionShare;
  readonly logger: TaskHost['logger'];
}

interface Entry {
  readonly job: Job;
  readonly scope: Scope;
}

/** Runs one listener's code in transactions that also acknowledge its deliveries. */
export class ListenerTransactions {
  /** False under `@NoTransactional()`, and for the propagations that refuse a transaction. */
  readonly enabled: boolean;
  /** The options of the listener's own `@Transactional`, if they describe this transaction. */
  private readonly stated: TransactionOptions | undefined;
  private readonly plans: Readonly<Record<'alone' | 'group' | 'member', Plan>>;
  private readonly writer: CommitWriter<Entry>;

  constructor(
    private readonly listener: Listener,
    private readonly parts: TransactionParts,
  ) {
    const { runtime } = parts.database;
    const { label } = listener;
    const options = listener.definition.transaction;
    const own = options ? runtime.withDefaults(new Plan(label, options)) : undefined;
    this.enabled = options !== false && own?.propagation !== 'NEVER' && own?.propagation !== 'NOT_SUPPORTED';
    // A method that names another connection starts its own transaction there.
    const elsewhere = own?.stated.connection !== undefined && own.stated.connection !== parts.database.name;
    this.stated = elsewhere ? undefined : own?.stated;

    const { isolation, readOnly, replica, timeout, rollbackOnError } = this.stated ?? {};
    const plan = (stated: TransactionOptions): Plan => runtime.withDefaults(new Plan(label, stated));
    this.plans = {
      alone: plan({ ...this.stated, propagation: 'REQUIRES_NEW' }),
      group: plan({ isolation, readOnly, replica, rollbackOnError: true, propagation: 'REQUIRES_NEW' }),
      member: plan({ timeout, rollbackOnError, propagation: 'NESTED' }),
    };
    this.writer = commitWriter(ACKNOWLEDGE_FIRST, (entries, commit) => {
      // A transaction that wrote nothing need not begin for this: its deliveries are acknowledged in a batch.
      if (!entries[0]?.scope.transaction.touched || this.plans.alone.owning.readOnly) return undefined;
      const jobs = entries.map(({ job }) => job);
      return this.acknowledge(jobs, commit);
    });
  }

  /** Resolves once `work` has committed, in a transaction of its own or as a member of the current group. */
  async run(job: Job, work: () => unknown, role: Role, use: ConnectionUse): Promise<void> {
    const { database } = this.parts;
    let ticket: Ticket | undefined;
    let scope: Scope | undefined;
    // The acknowledgement must not count as the listener's own write.
    const enrol = (own: Scope): void => own.enlist(this.writer, { job, scope: own }, { touches: false });
    const admit = (): Promise<void> | undefined => enter((ticket ??= this.parts.share.ticket(this.listener.id)), use);
    const start = (): unknown => {
      scope = database.currentScope() as Scope;
      // A group acknowledges all its members or none, lest a crash run one again after a later one of its key.
      if (role === 'member') enrol(scope);
      return job.call(scope, work);
    };
    try {
      const onFirstTouch = role === 'alone' ? enrol : undefined;
      await database.run(this.plans[role], start, { configuredBy: this.stated, onFirstTouch, admit });
    } catch (error) {
      // Under `rollbackOnError` the work commits and the error is rethrown. Another attempt would double that work.
      if (scope?.state !== 'committed' && scope?.state !== 'released') throw error;
      this.parts.logger.warn(
        `${this.listener.label} threw, and its rollbackOnError completed delivery ${job.row.id}${tenantNote(scope.tenant)}.`,
      );
    } finally {
      ticket?.release();
    }
    if (scope?.undone) {
      throw new OutboxUsageError(
        `${this.listener.label} called setRollbackOnly(), which rolled back its acknowledgement too. To drop some ` +
          'writes and still complete the delivery, make them in a NESTED call.',
      );
    }
  }

  /** Runs `members` in one transaction. */
  async group(use: ConnectionUse, members: (scope: Scope) => Promise<void>): Promise<void> {
    const { database } = this.parts;
    const ticket = this.parts.share.ticket(this.listener.id);
    try {
      const admit = (): Promise<void> | undefined => enter(ticket, use);
      await database.run(this.plans.group, () => members(database.currentScope() as Scope), { admit });
    } finally {
      ticket.release();
    }
  }

  private async acknowledge(jobs: Job[], commit: Commit): Promise<void> {
    const { queue } = this.parts;
    // If these were left to their batch, a crash could make them run again after this later delivery of their key.
    const earlier = [...new Set(jobs.map(({ lane }) => lane))].flatMap((lane) => lane.unacknowledged);
    const carried = earlier.filter((job) => !job.closed);
    for (const [token, ids] of idsByToken(carried)) await queue.complete(ids, token, commit);

    for (const [token, ids] of idsByToken(jobs)) await queue.acknowledge(ids, token, commit, this.leaseLost);
    commit.onCommit(() => {
      for (const job of [...carried, ...jobs]) job.close();
      for (const { lane } of jobs) lane.unacknowledged = [];
    });
  }

  private readonly leaseLost = (): Error =>
    new LeaseLostError(
      `${this.listener.label} was rolled back, since this instance was silent past its lease and another has taken ` +
        'over. If that is frequent, raise relay.lease or stop blocking the event loop.',
    );
}

/** What a transaction awaits before it asks the pool. The listener's timeout does not run meanwhile. */
function enter(ticket: Ticket, use: ConnectionUse): Promise<void> | undefined {
  const waiting = ticket.admit();
  return waiting && use.waitFor(waiting);
}
