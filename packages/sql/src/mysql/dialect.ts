import { startingWith, TRANSACTION_CONTROL, type Dialect } from '../dialect.js';

const TIMEOUTS = [1205, 1317, 1969, 3024, 3572];
const OUT_OF_DISK_OR_MEMORY = [1021, 1114, 1037, 1038, 1041, 1206];
const STORAGE_ENGINE_ERROR = 1030;
const READ_ONLY = [1290, 1836];
const SERVER_FAULTS = [...TIMEOUTS, ...OUT_OF_DISK_OR_MEMORY, STORAGE_ENGINE_ERROR, ...READ_ONLY];

const DEADLOCK = 1213;
/** MariaDB's serialization failure, under `innodb_snapshot_isolation`. */
const RECORD_CHANGED = 1020;

/** MySQL commits the open transaction before it runs any of these. */
const IMPLICIT_COMMITS = [
  'CREATE(?!( OR REPLACE)? TEMPORARY)',
  'DROP(?! TEMPORARY| PREPARE)',
  'ALTER',
  'RENAME',
  'TRUNCATE',
  'LOCK TABLES?',
  '(?:ANALYZE|CHECK|OPTIMIZE|REPAIR) TABLE',
  'GRANT',
  'REVOKE',
  'FLUSH',
];

/** These can call only functions and triggers, which the server does not let commit. */
const ORDINARY = startingWith(
  ...'SELECT INSERT UPDATE DELETE REPLACE WITH VALUES TABLE DO SHOW EXPLAIN DESCRIBE'.split(' '),
  'SET @',
);
const QUOTED = /'(?:[^'\\]|\\[^])*'|"(?:[^"\\]|\\[^])*"|`[^`]*`/g;
const SECOND_STATEMENT = /;\s*\S/;

/** The server runs what stands in a versioned comment. */
function startsOrdinarily(sql: string): boolean {
  const start = ORDINARY.exec(sql)?.[0];
  return start !== undefined && !/\/\*M?!/.test(start);
}

function isScript(sql: string): boolean {
  return SECOND_STATEMENT.test(sql) && SECOND_STATEMENT.test(sql.replace(QUOTED, ''));
}

/**
 * Selects a row if a session whose id meets `condition` waits for a lock of this one. It needs the PROCESS privilege;
 * without that, the server's own lock wait timeout ends the wait.
 *
 * MariaDB runs only the first comment, and MySQL only the second. MySQL 8 lacks the first one's table. On MariaDB the
 * view in `sys` reads an Aria table, after which a transaction can set no savepoint.
 */
function lockWaitsSql(condition: string): string {
  return `SELECT 1 FROM DUAL WHERE FALSE
    /*M! UNION SELECT 1 FROM information_schema.innodb_lock_waits AS waits
      JOIN information_schema.innodb_trx AS holder ON holder.trx_id = waits.blocking_trx_id
      JOIN information_schema.innodb_trx AS waiter ON waiter.trx_id = waits.requesting_trx_id
      WHERE holder.trx_mysql_thread_id = CONNECTION_ID() AND waiter.trx_mysql_thread_id ${condition} */
    /*!50700 UNION SELECT 1 FROM sys.innodb_lock_waits
      WHERE blocking_pid = CONNECTION_ID() AND waiting_pid ${condition} */`;
}

/** MySQL and MariaDB. */
export const mysql: Dialect = {
  name: 'mysql',
  defaultIsolation: 'REPEATABLE READ',
  defaultIsolationSql: `SHOW VARIABLES WHERE Variable_name IN ('transaction_isolation', 'tx_isolation')`,
  blocksOthersSql: lockWaitsSql('IS NOT NULL'),
  blocksSql: (session) => lockWaitsSql(`= ${session}`),
  mayRestartTransaction: (sql) => !startsOrdinarily(sql) || isScript(sql),
  transactionEnders: startingWith(...TRANSACTION_CONTROL, ...IMPLICIT_COMMITS),
  beginStatements: ({ isolation, readOnly }) => [
    ...(isolation ? [`SET TRANSACTION ISOLATION LEVEL ${isolation}`] : []),
    readOnly ? 'START TRANSACTION READ ONLY' : 'START TRANSACTION',
  ],
  isConflict: (error) => [DEADLOCK, RECORD_CHANGED].includes((error as { errno?: number }).errno ?? 0),
  isServerFault: (error) => SERVER_FAULTS.includes((error as { errno?: number }).errno ?? 0),
};
