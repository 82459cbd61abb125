import { isDeepStrictEqual } from 'node:util';
import { TransactionSetupError, type AdapterConnection } from '@oncommit/core';
import type { SqlAdapter } from '../adapter/sql-adapter.js';
import type { DriverSharing, Facts } from '../driver-sharing.js';
import { mariadbSharing } from '../mysql/mariadb-sharing.js';
import { mysql2Sharing } from '../mysql/mysql2-sharing.js';
import { pgSharing } from '../postgres/pg-sharing.js';
import type { SqlConnection } from '../sql-connection.js';
import { viewOf } from './lent-connection.js';

export type AnyAdapter = SqlAdapter<unknown, AdapterConnection>;

/** Makes the connection for one of the borrower's statements out of the lender's. */
export type Loan = (lent: AdapterConnection) => AdapterConnection;

/** Each is given only the connections that it recognizes. */
const DRIVERS = [pgSharing, mysql2Sharing, mariadbSharing] as readonly object[] as readonly DriverSharing[];

/** What one connection has told of its client. */
interface Report {
  readonly connection: AdapterConnection;
  readonly driver: DriverSharing;
  readonly database: Facts;
  readonly session: Facts;
}

export function refusal(lender: object, borrower: object, reason: string): TransactionSetupError {
  return new TransactionSetupError(
    `combineAdapters() cannot lend the connections of ${lender.constructor.name} to ${borrower.constructor.name}: ${reason}`,
  );
}

/**
 * Rejects unless the borrower's statements do on the lender's connections what they do on its own. It holds one
 * connection at a time, since the two clients may share a pool.
 */
export async function arrangeLoan(lender: AnyAdapter, borrower: AnyAdapter): Promise<Loan> {
  const refuse = (reason: string): never => {
    throw refusal(lender, borrower, reason);
  };
  const driverOf = (adapter: AnyAdapter, connection: AdapterConnection): DriverSharing =>
    DRIVERS.find((driver) => driver.recognizes(connection)) ??
    refuse(
      `${adapter.constructor.name} is on a driver whose connections cannot be shared. Use pg without pg-native, ` +
        'mysql2 or mariadb. Prisma needs @prisma/adapter-pg or @prisma/adapter-mariadb, and no Rust engine.',
    );

  const [own, expected] = await withConnection(borrower, async (connection) => {
    const driver = driverOf(borrower, connection);
    return [await reportOf(driver, connection), await samplesOf(driver, connection)] as const;
  });
  const imitation = own.driver.imitate(own.connection);
  const view = (lent: AdapterConnection): SqlConnection => viewOf(lent as SqlConnection, imitation(lent));

  await withConnection(lender, async (connection) => {
    const reason = obstacleBetween(await reportOf(driverOf(lender, connection), connection), own);
    if (reason) refuse(reason);
    if (isDeepStrictEqual(await samplesOf(own.driver, view(connection)), expected)) return;
    refuse(
      'the second would read dates, numbers or JSON differently there than on its own connections. Give both the ' +
        `same version of ${own.driver.name}, and look for a patch or wrapper on it.`,
    );
  });

  const adopt = await (borrower as Required<AnyAdapter>).prepareToBorrow();
  return (lent) => adopt(view(lent));
}

function obstacleBetween(lent: Report, own: Report): string | undefined {
  if (lent.driver !== own.driver) {
    return `they are on different drivers, ${lent.driver.name} and ${own.driver.name}. Put both on one driver.`;
  }
  const database = differenceBetween(lent.database, own.database);
  if (database) return `they are on different databases (${database}). Register each under a name of its own.`;
  const session = differenceBetween(lent.session, own.session);
  if (session) {
    return (
      `their sessions differ (${session}), so the second's statements would change their meaning in a ` +
      'transaction. Give both clients the same setting.'
    );
  }
  const option = own.driver.conflictingOption(own.connection, lent.connection);
  return option && `they differ in the driver's option \`${option}\`. Give both clients the same setting.`;
}

function differenceBetween(first: Facts, second: Facts): string | undefined {
  const name = Object.keys(first).find((key) => first[key] !== second[key]);
  return name && `${name}: '${first[name]}' against '${second[name]}'`;
}

async function reportOf(driver: DriverSharing, connection: AdapterConnection): Promise<Report> {
  const ask = async (questions: Facts): Promise<Facts> => {
    const answers: Record<string, string> = {};
    for (const [name, expression] of Object.entries(questions))
      answers[name] = textIn(await driver.read(connection, `SELECT ${expression} AS answer`));
    return answers;
  };
  const { database, session } = driver.questions;
  return { connection, driver, database: await ask(database), session: await ask(session) };
}

/** The only value of a result, whether the driver gives a row as an object, as an array or nested by table. */
function textIn(result: unknown): string {
  const nested = typeof result === 'object' && result !== null && !Buffer.isBuffer(result);
  return nested ? textIn(Object.values(result)[0]) : String(result);
}

/** A client may be set up to refuse a sample, such as a number that it cannot hold. Then it must do so on both. */
function samplesOf(driver: DriverSharing, connection: AdapterConnection): Promise<unknown> {
  return driver.read(connection, driver.questions.samples).catch((error: unknown) => {
    if (connection.failure !== undefined) throw error;
    return (error as Error | undefined)?.name;
  });
}

async function withConnection<T>(adapter: AnyAdapter, use: (connection: AdapterConnection) => Promise<T>): Promise<T> {
  const connection = await adapter.connect({ replica: false });
  try {
    return await use(connection);
  } finally {
    connection.release(connection.failure !== undefined);
  }
}
