import type { SideConnection } from '@oncommit/core';
import type { ConnectionObserver, Checkout } from '@oncommit/core/internal';
import { ignore } from '@oncommit/resilience/internal';
import { SilentConnectionError } from '../../errors.js';
import { Repeater, type TaskHost } from '../../repeater.js';
import type { Sessions, SessionState } from './sessions/sessions.js';

/**
 * The watchdog looks this many times in one deadline. Counting looks needs no timer for each statement, and does not
 * blame a connection for the time that this process was frozen.
 */
const LOOKS = 4;
/** A dropped session that is still working after this many looks is left to the server. */
const LAST_LOOK = 10 * LOOKS;

export interface WatchdogParts {
  readonly host: TaskHost;
  readonly deadline: number;
  /** False where there is no network, and the driver's one connection must never be dropped. */
  enabled(): boolean;
  readonly sessions: Sessions | undefined;
  side(): SideConnection | undefined;
}

interface Borrower {
  dropped(error: SilentConnectionError): void;
}

interface Watched {
  /** The listener's run that has the connection. Without one, every statement is the outbox's own. */
  readonly borrower: Borrower | undefined;
  readonly replica: boolean;
  readonly lentAt: number;
  /** The statement that was out at the last look, and at how many more looks since it was first seen. */
  statement: number | undefined;
  looks: number;
}

/** The server's end of a dropped connection. It keeps its locks until the server learns that the client is gone. */
interface Orphan {
  readonly id: number;
  readonly lentAt: number;
  looks: number;
}

/**
 * Drops pooled connections that have gone silent. The outbox's own statements get a deadline. A listener's statement
 * may rightly take longer, so its connection is dropped only if the server says that it is not working on one.
 */
export class Watchdog implements ConnectionObserver {
  /** How many connections the outbox has been lent for its own statements. */
  ownLoans = 0;
  private readonly watched = new Map<Checkout, Watched>();
  private readonly orphans = new Set<Orphan>();
  private readonly looker: Repeater;
  private readonly asker: Repeater;
  private looking = false;

  constructor(private readonly parts: WatchdogParts) {
    this.looker = new Repeater(parts.host, 'watch its connections', async () => this.look());
    this.asker = new Repeater(parts.host, 'ask the database about a silent connection', () => this.askServer());
  }

  get listenersHoldConnections(): boolean {
    return [...this.watched.values()].some(({ borrower }) => borrower);
  }

  requested(): void {}

  refused(): void {}

  lent(checkout: Checkout, replica: boolean): void {
    this.ownLoans++;
    this.watch(checkout, replica);
  }

  released(checkout: Checkout): void {
    // A rollback gives up on a connection that does not answer, which may be sooner than the deadline.
    if (checkout.busy) this.noteOrphan(checkout);
    this.watched.delete(checkout);
  }

  watch(checkout: Checkout, replica: boolean, borrower?: Borrower): void {
    this.watched.set(checkout, { borrower, replica, lentAt: performance.now(), statement: undefined, looks: 0 });
    if (this.looking || !this.parts.enabled()) return;
    this.looking = true;
    this.looker.runIn(this.parts.deadline / LOOKS);
  }

  private look(): void {
    for (const [checkout, watched] of this.watched) {
      const statement = checkout.busy ? checkout.statements : undefined;
      watched.looks = statement !== undefined && statement === watched.statement ? watched.looks + 1 : 0;
      watched.statement = statement;
      if (watched.looks < LOOKS) continue;
      if (!watched.borrower || checkout.kind === 'command') this.drop(checkout, watched);
      else this.asker.runIn(0);
    }
    if (this.orphans.size > 0) this.asker.runIn(0);
    this.looking = this.watched.size + this.orphans.size > 0;
    if (this.looking) this.looker.runIn(this.parts.deadline / LOOKS);
  }

  private async askServer(): Promise<void> {
    for (const [checkout, watched] of [...this.watched]) {
      const { statement, looks, replica } = watched;
      if (looks < LOOKS || replica) continue;
      const state = await this.inspect(checkout.connection.sessionId);
      const stillOut = this.watched.has(checkout) && checkout.busy && checkout.statements === statement;
      // The server is idle for good reason while a stream's reader or an ORM's hook takes its time.
      if (stillOut && (state.is === 'gone' || (this.isLongIdle(state) && checkout.kind !== 'yields')))
        this.drop(checkout, watched);
    }
    for (const orphan of this.orphans) {
      if (++orphan.looks > LAST_LOOK) this.orphans.delete(orphan);
      else await this.end(orphan);
    }
  }

  private drop(checkout: Checkout, { borrower }: Watched): void {
    const { host, deadline } = this.parts;
    const error = new SilentConnectionError(
      `A connection of ${borrower ? "a listener's transaction" : 'the outbox'} gave no answer for ${deadline} ms, and ` +
        'was dropped. Look for a fail-over, a firewall that forgets connections, or a lock that is held too long. If ' +
        'the database is only slow, raise relay.lease.',
    );
    host.logger.warn(error.message);
    this.noteOrphan(checkout);
    this.watched.delete(checkout);
    borrower?.dropped(error);
    checkout.discard(error);
  }

  private noteOrphan(checkout: Checkout): void {
    const watched = this.watched.get(checkout);
    const id = checkout.connection.sessionId;
    if (!watched || watched.replica || id === undefined) return;
    this.orphans.add({ id, lentAt: watched.lentAt, looks: 0 });
    this.asker.runIn(0);
  }

  private async end(orphan: Orphan): Promise<void> {
    const side = this.parts.side();
    if (!side) return;
    const state = await this.inspect(orphan.id);
    if (state.is === 'working' || (state.is === 'idle' && !this.isLongIdle(state))) return;
    this.orphans.delete(orphan);
    // A session that was idle before the loan began has none of its locks, and after a fail-over is someone else's.
    if (state.is !== 'idle' || state.for > performance.now() - orphan.lentAt) return;
    // It may have ended by itself since.
    await this.parts.sessions?.end(orphan.id, side).catch(ignore);
  }

  private async inspect(id: number | undefined): Promise<SessionState> {
    const { sessions } = this.parts;
    const side = this.parts.side();
    return sessions && side && id !== undefined ? sessions.inspect(id, side) : { is: 'unknown' };
  }

  /** Too long for an answer to be still on its way. */
  private isLongIdle(state: SessionState): boolean {
    return state.is === 'idle' && state.for >= this.parts.deadline / 2;
  }
}
