import type {
  AdapterConnection,
  AdapterHost,
  AdapterSession,
  BeginOptions,
  Gate,
  ManualTransaction,
  OrmTransactionOptions,
  StatementOptions,
} from '@oncommit/core';
import type { CombinedSession, SessionSource } from './combined-session.js';
import type { AnyAdapter } from './loan.js';

export type Statement<T> = (connection: AdapterConnection) => Promise<T>;
type Work<T> = (session: AdapterSession) => PromiseLike<T>;

export interface MemberTerms {
  /** Turns one of the ORM's statements into one for the lender's connection. */
  onLent<T>(statement: Statement<T>): Statement<T>;
  /** Undefined once the clients are known to fit. Until then the lender may not know the size of its pool. */
  untilArranged(): Promise<void> | undefined;
}

/** One of the combined adapters. It is shown hosts and gates on which it finds only its own sessions and connections. */
export class Member implements SessionSource {
  constructor(
    readonly adapter: AnyAdapter,
    readonly terms: MemberTerms,
  ) {}

  attach(host: AdapterHost): () => void {
    return this.adapter.attach({
      gate: () => {
        const gate = host.gate();
        return gate && new MemberGate(this, gate);
      },
      distance: () => host.distance?.() ?? Infinity,
      enclosingSession: () => this.sessionIn(host.enclosingSession()),
      transaction: (options, work) => this.transaction(host, options, work),
    });
  }

  openSession(gate: Gate): AdapterSession {
    return this.adapter.openSession(new MemberGate(this, gate));
  }

  nest(session: AdapterSession, gate: Gate): AdapterSession | undefined {
    return session.nest?.(new MemberGate(this, gate));
  }

  sessionIn(combined: AdapterSession | undefined): AdapterSession | undefined {
    return (combined as CombinedSession | undefined)?.of(this);
  }

  transaction<T>(on: Pick<Gate, 'transaction'>, options: OrmTransactionOptions, work: Work<T>): Promise<T> {
    const run = (): Promise<T> => on.transaction(options, (session) => work((session as CombinedSession).of(this)));
    return this.terms.untilArranged()?.then(run) ?? run();
  }
}

/** The record makes the compiler ask for the optional members too. */
class MemberGate implements Gate, Record<keyof Gate, unknown> {
  constructor(
    private readonly member: Member,
    private readonly gate: Gate,
  ) {}

  get transactional(): boolean {
    return this.gate.transactional;
  }

  get setsTenant(): boolean {
    return this.gate.setsTenant === true;
  }

  get refusal(): Error | undefined {
    return this.gate.refusal;
  }

  get readOnly(): boolean {
    return this.gate.readOnly === true;
  }

  get closed(): boolean {
    return this.gate.closed;
  }

  get session(): AdapterSession | undefined {
    return this.member.sessionIn(this.gate.session);
  }

  execute<T>(statement: Statement<T>, options?: StatementOptions): Promise<T> {
    return this.gate.execute(this.member.terms.onLent(statement), options);
  }

  async begin(options?: BeginOptions): Promise<ManualTransaction> {
    const arranging = this.member.terms.untilArranged();
    if (arranging) await arranging;
    const manual = await this.gate.begin(options);
    return {
      gate: new MemberGate(this.member, manual.gate),
      commit: () => manual.commit(),
      rollback: () => manual.rollback(),
    };
  }

  transaction<T>(options: OrmTransactionOptions, work: Work<T>): Promise<T> {
    return this.member.transaction(this.gate, options, work);
  }

  release(): void {
    this.gate.release();
  }
}
