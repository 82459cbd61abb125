import type { AdapterConnection } from '@oncommit/core';

/** SQL expressions that give text, by what an error calls them. */
export type Facts = Readonly<Record<string, string>>;

/** What a start-up asks of the connections of two clients, to learn whether one can stand in for the other. */
export interface Questions {
  /** They differ between any two databases. */
  readonly database: Facts;
  /** What a session may have set, and what changes the meaning of a statement or of its result. */
  readonly session: Facts;
  /** Selects one value of each type that drivers can read in more than one way. */
  readonly samples: string;
}

/** How two clients on one driver share a connection. `own` is one of the borrower's, and `lent` one of the lender's. */
export interface DriverSharing<Connection extends AdapterConnection = AdapterConnection> {
  /** The driver's package. */
  readonly name: string;
  readonly questions: Questions;
  recognizes(connection: AdapterConnection): boolean;
  /** Runs a SELECT as the ORM would, through the driver's settings. */
  read(connection: Connection, sql: string): Promise<unknown[]>;
  /** An option that is fixed when a connection is opened, and in which the two must not differ as they do. */
  conflictingOption(own: Connection, lent: Connection): string | undefined;
  /** Returns what gives the members to replace on a lent connection, so that it treats values as `own` does. */
  imitate(own: Connection): (lent: Connection) => Partial<Connection>;
}
