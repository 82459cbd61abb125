import {
  TransactionContext,
  TransactionSetupError,
  type AdapterConnection,
  type AdapterHost,
  type AdapterSession,
  type Damage,
  type Gate,
  type IsolationLevel,
  type SideConnection,
  type TransactionAdapter,
} from '@oncommit/core';
import { TRAITS } from '../adapter/dialect-traits.js';
import { SqlAdapter } from '../adapter/sql-adapter.js';
import { undoAll } from '../installation/override.js';
import { CombinedSession } from './combined-session.js';
import { arrangeLoan, refusal, type AnyAdapter, type Loan } from './loan.js';
import { Member, type Statement } from './member.js';

/**
 * Makes one adapter of several for the same database. The first lends its connections, and the clients of the others
 * join its transactions. `adapter.client` and `store.transaction` are the first's.
 */
export function combineAdapters<Client>(
  lender: TransactionAdapter<Client>,
  ...borrowers: [TransactionAdapter, ...TransactionAdapter[]]
): TransactionAdapter<Client> {
  const all: unknown[] = [lender, ...borrowers];
  if (all.length < 2 || !all.every((adapter) => adapter instanceof SqlAdapter)) {
    throw new TransactionSetupError(
      'combineAdapters() needs two or more adapters of SQL databases, each as an argument, as in combineAdapters(new ' +
        'TypeOrmTransactionAdapter(dataSource), new KyselyTransactionAdapter(db)). If it has them, check that only ' +
        'one copy of @oncommit/sql is installed.',
    );
  }
  const [first, ...others] = all as [AnyAdapter, ...AnyAdapter[]];
  if (new Set([first, ...others].map(({ client }) => client)).size < all.length) {
    throw new TransactionSetupError('combineAdapters() was given one client twice. Pass one adapter for each client.');
  }
  for (const borrower of others) checkPair(first, borrower);
  return new CombinedAdapter(first, others) as TransactionAdapter<Client>;
}

/** What can be told without a connection. */
function checkPair(lender: AnyAdapter, borrower: AnyAdapter): void {
  const refuse = (reason: string): never => {
    throw refusal(lender, borrower, reason);
  };
  if (lender.dialect !== borrower.dialect) {
    refuse(
      `they are on different databases (${lender.dialect} and ${borrower.dialect}). Register each under a name of its own.`,
    );
  }
  if (TRAITS[lender.dialect].singleConnection) refuse('that works on PostgreSQL and MySQL only.');
  if (!borrower.prepareToBorrow) {
    refuse('that adapter can only lend. Put it first, ahead of adapters for Kysely, Drizzle, Knex or Prisma.');
  }
  const isolation = (borrower as TransactionAdapter).preferredIsolation;
  if (isolation && isolation !== (lender as TransactionAdapter).preferredIsolation) {
    refuse(
      `the second's client asks for ${isolation}, and the first's would begin its transactions without that. Move the ` +
        'setting to `defaults.isolation` of TransactionalModule, and state it in calls of its own transaction API.',
    );
  }
}

/** The record makes the compiler ask for the optional members too. */
class CombinedAdapter implements TransactionAdapter, Record<Exclude<keyof TransactionAdapter, 'sqliteDate'>, unknown> {
  private readonly lender: AnyAdapter & TransactionAdapter;
  private readonly lending: Member;
  private readonly members: readonly Member[];
  private loans: ReadonlyMap<AnyAdapter, Loan> | undefined;
  private arranging: Promise<void> | undefined;
  private refused: TransactionSetupError | undefined;
  /** The borrower's connection on which a statement failed with an error, until core has asked what that cost. */
  private readonly failedOn = new WeakMap<object, AdapterConnection>();

  constructor(
    lender: AnyAdapter,
    private readonly borrowers: readonly AnyAdapter[],
  ) {
    const untilArranged = (): Promise<void> | undefined => this.untilArranged();
    this.lender = lender;
    this.lending = new Member(lender, { untilArranged, onLent: (statement) => statement });
    this.members = [
      this.lending,
      ...borrowers.map((it) => new Member(it, { untilArranged, onLent: (statement) => this.onLoan(it, statement) })),
    ];
  }

  get client(): unknown {
    return this.lender.client;
  }

  get dialect(): string {
    return this.lender.dialect;
  }

  get poolSize(): number {
    return this.lender.poolSize;
  }

  get poolKey(): object {
    return this.lender.poolKey;
  }

  get sharedConnection(): boolean {
    return this.lender.sharedConnection;
  }

  get hasReplicas(): boolean {
    return this.lender.hasReplicas;
  }

  get defaultIsolation(): IsolationLevel {
    return this.lender.defaultIsolation;
  }

  get preferredIsolation(): IsolationLevel | undefined {
    return this.lender.preferredIsolation;
  }

  get timeZone(): string | undefined {
    return this.lender.timeZone;
  }

  get openSideConnection(): (() => Promise<SideConnection>) | undefined {
    return this.lender.openSideConnection?.bind(this.lender);
  }

  attach(host: AdapterHost): () => void {
    return undoAll(...this.members.map((member) => member.attach(host)));
  }

  async start(): Promise<void> {
    for (const { adapter } of this.members) await adapter.start();
    await this.untilArranged();
  }

  untilProved(): Promise<void> | undefined {
    if (this.refused) throw this.refused;
    const pending: Promise<void>[] = [];
    for (const { adapter } of this.members) {
      const proof = adapter.untilProved();
      // The next adapter may throw, and no one would then wait for this one.
      proof?.catch(() => undefined);
      if (proof) pending.push(proof);
    }
    const arranging = this.untilArranged();
    if (arranging) pending.push(arranging);
    return pending.length > 0 ? Promise.all(pending).then(() => undefined) : undefined;
  }

  async connect(options: { replica: boolean }): Promise<AdapterConnection> {
    if (!this.loans) await this.arrange();
    const connection = await this.lender.connect(options);
    const { damageOf } = connection;
    // A borrower may know more of its own errors. It asks the lender's connection in turn, and then comes back here.
    connection.damageOf = (error): Damage | Promise<Damage> => {
      const borrowed = this.failedOn.get(error as object);
      this.failedOn.delete(error as object);
      return borrowed ? borrowed.damageOf(error) : damageOf.call(connection, error);
    };
    return connection;
  }

  openSession(gate: Gate): AdapterSession {
    return new CombinedSession(gate, this.lending);
  }

  get enter(): TransactionAdapter['enter'] {
    const { lender } = this;
    return lender.enter && ((session) => lender.enter?.((session as CombinedSession).of(this.lending)));
  }

  isConflict(error: object): boolean {
    return this.members.some(({ adapter }) => adapter.isConflict(error));
  }

  isServerFault(error: object): boolean {
    return this.members.some(({ adapter }) => adapter.isServerFault(error));
  }

  /** The loans are there by the time the statement runs, since `connect` waits for them. */
  private onLoan<T>(borrower: AnyAdapter, statement: Statement<T>): Statement<T> {
    return async (lent) => {
      const borrowed = (this.loans?.get(borrower) as Loan)(lent);
      try {
        return await statement(borrowed);
      } catch (error) {
        if (typeof error === 'object' && error !== null) this.failedOn.set(error, borrowed);
        throw error;
      }
    };
  }

  /** Undefined also while the user has yet to connect one of the ORMs. */
  private untilArranged(): Promise<void> | undefined {
    return this.loans || !this.members.every(({ adapter }) => adapter.isConnected) ? undefined : this.arrange();
  }

  private arrange(): Promise<void> {
    if (this.refused) return Promise.reject(this.refused);
    this.arranging ??= TransactionContext.detach(() => this.arrangeLoans()).finally(() => (this.arranging = undefined));
    return this.arranging;
  }

  private async arrangeLoans(): Promise<void> {
    const loans = new Map<AnyAdapter, Loan>();
    try {
      for (const borrower of this.borrowers) loans.set(borrower, await arrangeLoan(this.lender, borrower));
    } catch (error) {
      // Any other error, such as a failure to connect, may be gone at the next attempt.
      if (error instanceof TransactionSetupError) this.refused = error;
      throw error;
    }
    this.loans = loans;
  }
}
