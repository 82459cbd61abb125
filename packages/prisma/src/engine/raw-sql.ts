import type { SqlResult } from '@oncommit/core';
import type { InternalClient, PrismaTransaction } from '../orm/prisma-internals.js';

/** Named by a request that must run on Prisma's pool, whatever transaction its caller is in. */
export const OUTSIDE: PrismaTransaction = { kind: 'itx', id: 'outside' };

/** Runs SQL as one of Prisma's raw queries. `client` has no extensions, so users' code does not see it. */
export async function runRaw<Row>(
  client: InternalClient,
  transaction: PrismaTransaction,
  sql: string,
  parameters: readonly unknown[] = [],
): Promise<SqlResult<Row>> {
  if (!returnsRows(sql)) {
    const count = await client.$executeRawUnsafe(sql, ...parameters).requestTransaction(transaction);
    return { rows: [], rowCount: Number(count) };
  }
  const rows = (await client.$queryRawUnsafe(sql, ...parameters).requestTransaction(transaction)) as object[];
  return { rows: rows.map(withoutBigInts) as Row[], rowCount: rows.length };
}

/** Prisma gives either rows or a count, and must be told which. Only the outermost statement decides. */
function returnsRows(sql: string): boolean {
  let outermost = sql.replace(/'[^']*'|"[^"]*"|`[^`]*`|--.*|\/\*[^]*?\*\//g, ' ');
  if (/^\s*\(/.test(outermost)) return true;
  for (let before = ''; before !== outermost;) outermost = (before = outermost).replace(/\([^()]*\)/g, ' ');
  if (/^\s*(SHOW|PRAGMA|VALUES|EXPLAIN)\b|\bRETURNING\b/i.test(outermost)) return true;
  return (
    /^\s*(SELECT|WITH)\b/i.test(outermost) &&
    /\b(SELECT|INSERT|UPDATE|DELETE)\b/i.exec(outermost)?.[1]?.toUpperCase() === 'SELECT'
  );
}

function withoutBigInts(row: object): object {
  const plain = (value: bigint): number | string => (Number.isSafeInteger(Number(value)) ? Number(value) : `${value}`);
  return Object.fromEntries(
    Object.entries(row).map(([name, value]) => [name, typeof value === 'bigint' ? plain(value) : value]),
  );
}
