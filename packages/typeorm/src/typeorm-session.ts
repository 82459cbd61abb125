import { setImmediate as nextTurn } from 'node:timers/promises';
import type { AdapterSession, CompletionStatus, Gate } from '@oncommit/core';
import type { EntitySubscriberInterface, QueryRunner } from 'typeorm';
import type { Connection } from './driver-bridge.js';

/** A query runner whose statements go through a gate. */
export interface JoinedQueryRunner extends QueryRunner {
  readonly gate: Gate<Connection>;
  /** Its latest statement. */
  readonly latest: Promise<unknown> | undefined;
  data: object;
}

/** `handleOf` is the transaction's own when the runner is its handle, which no one releases. */
export type JoinedQueryRunnerClass = new (gate: Gate<Connection>, handleOf?: TypeOrmSession) => JoinedQueryRunner;

/** TypeORM's side of one transaction. */
export class TypeOrmSession implements AdapterSession<Connection> {
  /** The runners of operations that are under way. One `save()` is several statements on one of them. */
  private readonly runners = new Set<JoinedQueryRunner>();
  private ownHandle: JoinedQueryRunner | undefined;

  constructor(
    protected readonly gate: Gate<Connection>,
    private readonly Runner: JoinedQueryRunnerClass,
  ) {}

  get handle(): JoinedQueryRunner {
    return (this.ownHandle ??= new this.Runner(this.gate, this));
  }

  /** Does now what subscribers expect to be done when `startTransaction` returns. */
  async start(): Promise<void> {}

  opened(runner: JoinedQueryRunner): void {
    this.runners.add(runner);
  }

  released(runner: JoinedQueryRunner): void {
    this.runners.delete(runner);
  }

  flush(): Promise<void> | undefined {
    return this.runners.size > 0 ? this.finishOperations() : undefined;
  }

  /** Keeps COMMIT from cutting through a `save()` that was not awaited. A runner that lies idle is not waited for. */
  private async finishOperations(): Promise<void> {
    for (const runner of [...this.runners]) {
      let seen: Promise<unknown> | undefined;
      do {
        seen = runner.latest;
        await seen?.catch(() => undefined);
        await nextTurn();
      } while (this.runners.has(runner) && runner.latest !== seen);
    }
  }
}

/** A session that tells TypeORM's subscribers of the transaction. One that sends no SQL is not announced. */
export class AnnouncedSession extends TypeOrmSession {
  private begun = false;

  static isNeededBy(subscriber: EntitySubscriberInterface): boolean {
    return Boolean(
      subscriber.beforeTransactionStart ??
      subscriber.afterTransactionStart ??
      subscriber.beforeTransactionCommit ??
      subscriber.afterTransactionCommit ??
      subscriber.beforeTransactionRollback ??
      subscriber.afterTransactionRollback,
    );
  }

  override async start(): Promise<void> {
    if (!this.begun) await this.gate.execute(async () => {});
  }

  async aroundBegin(begin: () => Promise<void> | undefined): Promise<void> {
    await this.handle.broadcaster.broadcast('BeforeTransactionStart');
    await begin();
    this.begun = true;
    await this.handle.broadcaster.broadcast('AfterTransactionStart');
  }

  beforeCommit(): Promise<void> {
    return this.handle.broadcaster.broadcast('BeforeTransactionCommit');
  }

  beforeRollback(): Promise<void> {
    return this.handle.broadcaster.broadcast('BeforeTransactionRollback');
  }

  ended(status: CompletionStatus): Promise<void> | undefined {
    if (!this.begun || status === 'unknown') return undefined;
    return this.handle.broadcaster.broadcast(
      status === 'committed' ? 'AfterTransactionCommit' : 'AfterTransactionRollback',
    );
  }
}
