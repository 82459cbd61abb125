import type { AdapterSession, CompletionStatus, Gate } from '@oncommit/core';

/** One of the combined adapters, as far as sessions go. */
export interface SessionSource {
  /** `gate` is core's own, as is the one of `nest`. */
  openSession(gate: Gate): AdapterSession;
  nest(session: AdapterSession, gate: Gate): AdapterSession | undefined;
}

type Hook<Args extends unknown[]> = (...args: Args) => Promise<void> | undefined;

/**
 * One transaction or savepoint, with a session for each ORM that is used in it. The hooks are getters, since core
 * takes a faster way where a session has none, and an ORM may add its own after the start.
 */
export class CombinedSession implements AdapterSession {
  /** In a savepoint, only of the ORMs that nest their sessions. */
  private readonly opened = new Map<SessionSource, AdapterSession>();

  constructor(
    private readonly gate: Gate,
    private readonly lender: SessionSource,
    private readonly parent?: CombinedSession,
  ) {}

  of(source: SessionSource): AdapterSession {
    const known = this.opened.get(source);
    if (known) return known;
    const inherited = this.parent?.of(source);
    const own = inherited ? source.nest(inherited, this.gate) : source.openSession(this.gate);
    if (own) this.opened.set(source, own);
    return own ?? (inherited as AdapterSession);
  }

  get handle(): unknown {
    return this.of(this.lender).handle;
  }

  nest(gate: Gate): CombinedSession {
    return new CombinedSession(gate, this.lender, this);
  }

  get aroundBegin(): AdapterSession['aroundBegin'] {
    const session = this.of(this.lender);
    return session.aroundBegin?.bind(session);
  }

  get beforeCommit(): AdapterSession['beforeCommit'] {
    const session = this.of(this.lender);
    return session.beforeCommit?.bind(session);
  }

  get beforeRollback(): AdapterSession['beforeRollback'] {
    const session = this.opened.get(this.lender);
    return session?.beforeRollback?.bind(session);
  }

  get flush(): Hook<[]> | undefined {
    const session = this.opened.get(this.lender);
    return session?.flush?.bind(session);
  }

  get ended(): Hook<[CompletionStatus]> | undefined {
    const sessions = [...this.opened.values()].filter((session) => session.ended);
    if (sessions.length < 2) return sessions[0]?.ended?.bind(sessions[0]);
    // The lender's come last, since they run users' code, which must not find a borrower's cache stale.
    const lenders = this.opened.get(this.lender);
    sessions.sort((a, b) => Number(a === lenders) - Number(b === lenders));
    return (status) => endAll(sessions, status);
  }
}

/** One that fails does not stop the others. */
async function endAll(sessions: readonly AdapterSession[], status: CompletionStatus): Promise<void> {
  const errors: unknown[] = [];
  for (const session of sessions) {
    try {
      await session.ended?.(status);
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 0) throw errors.length === 1 ? errors[0] : new AggregateError(errors, 'Hooks of the ORMs failed');
}
