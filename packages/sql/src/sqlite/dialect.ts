import { startingWith, TRANSACTION_CONTROL, type Dialect } from '../dialect.js';

const SERVER_FAULT = /^SQLITE_(LOCKED|INTERRUPT|FULL|NOMEM|IOERR|CORRUPT|READONLY)/;

export const sqlite: Dialect = {
  name: 'sqlite',
  // Its only level, which satisfies every other.
  defaultIsolation: 'SERIALIZABLE',
  transactionEnders: startingWith(...TRANSACTION_CONTROL),
  // The drivers run only a text's first statement, but empty ones in front of it do not count.
  mayRestartTransaction: (sql) => /^[^a-z]/i.test(sql.trimStart()) && /\b(COMMIT|END|ROLLBACK)\b/i.test(sql),
  // A deferred transaction that reads and then writes fails at once if another process wrote meanwhile.
  beginStatements: ({ readOnly }) => (readOnly ? ['PRAGMA query_only = ON', 'BEGIN'] : ['BEGIN IMMEDIATE']),
  isConflict: (error) => String((error as { code?: string }).code).startsWith('SQLITE_BUSY'),
  isServerFault: (error) => SERVER_FAULT.test((error as { code?: string }).code ?? ''),
};
