import type { DriverSharing } from '../driver-sharing.js';
import { sendMysql, type MysqlClient } from './mysql-client.js';
import { MysqlConnection } from './mysql-connection.js';
import { mysqlQuestions } from './questions.js';

interface Mysql2Client extends MysqlClient {
  readonly config: { readonly clientFlags: number } & Record<string, unknown>;
  addCommand(command: Command): unknown;
}

/** One statement in the driver's queue. It is called with each packet, and reads the settings from `connection`. */
interface Command {
  readonly sql?: string;
  execute(packet: unknown, connection: object): boolean;
  onResult?: (error: unknown, result?: unknown, fields?: unknown) => void;
}

interface WriteResult {
  affectedRows?: number;
  readonly info?: string;
}

/** The options by which `mysql2` writes parameters and reads rows. */
const VALUE_OPTIONS = [
  'bigNumberStrings',
  'dateStrings',
  'decimalNumbers',
  'disableEval',
  'infileStreamFactory',
  'jsonStrings',
  'namedPlaceholders',
  'nestTables',
  'queryFormat',
  'rowsAsArray',
  'stringifyObjects',
  'supportBigNumbers',
  'timezone',
  'typeCast',
];

const FOUND_ROWS = 0x2;
const MULTI_STATEMENTS = 0x10000;

/**
 * A statement's own options cannot switch off all that its connection has switched on. So the borrower's statements
 * are shown a view of the connection that has the borrower's options.
 */
export const mysql2Sharing: DriverSharing<MysqlConnection> = {
  name: 'mysql2',
  questions: mysqlQuestions,

  recognizes: (connection) => connection instanceof MysqlConnection && 'addCommand' in connection.native,

  read: ({ native }, sql) => sendMysql(native, sql),

  conflictingOption(own, lent) {
    if (has(own, MULTI_STATEMENTS) && !has(lent, MULTI_STATEMENTS)) return 'multipleStatements';
    return has(lent, FOUND_ROWS) && !has(own, FOUND_ROWS) ? "flags: '-FOUND_ROWS'" : undefined;
  },

  imitate(own) {
    const { config } = own.native as Mysql2Client;
    const options = Object.fromEntries(VALUE_OPTIONS.map((name) => [name, config[name]]));
    const countsMatches = has(own, FOUND_ROWS);
    return (lent) => ({
      native: viewOf(lent.native as Mysql2Client, options, countsMatches && !has(lent, FOUND_ROWS)),
    });
  },
};

function has({ native }: MysqlConnection, flag: number): boolean {
  return ((native as Mysql2Client).config.clientFlags & flag) !== 0;
}

function viewOf(client: Mysql2Client, options: object, recounts: boolean): MysqlClient {
  const config: object = Object.assign(Object.create(client.config), options);

  function addCommand(command: Command): unknown {
    const { execute, onResult } = command;
    command.execute = (packet) => execute.call(command, packet, view);
    if (recounts && onResult) {
      command.onResult = (error, result, fields) => {
        if (!error) countMatches(result, command.sql ?? '');
        onResult.call(command, error, result, fields);
      };
    }
    return client.addCommand(command);
  }

  const view = new Proxy(client, {
    get: (_, key) => (key === 'config' ? config : key === 'addCommand' ? addCommand : Reflect.get(client, key)),
  });
  return view;
}

/** Sequelize connects without FOUND_ROWS, so the server leaves out of its count the rows that kept their values. */
function countMatches(result: unknown, sql: string): void {
  const results = Array.isArray(result) ? result : [result];
  const upserts = /^\s*INSERT\s+(?!IGNORE\b)[^]*\bON\s+DUPLICATE\s+KEY\s+UPDATE\b/i.test(sql);
  for (const write of results.filter(isWriteResult)) {
    const matched = /^Rows matched: (\d+)/.exec(write.info ?? '')?.[1];
    if (matched) write.affectedRows = Number(matched);
    else if (upserts && !Array.isArray(result)) {
      // Each row counts once, and twice if it was changed. For a single row the server gives no details.
      const [, records, changed] = /^Records: (\d+)\s+Duplicates: (\d+)/.exec(write.info ?? '') ?? [];
      write.affectedRows = records ? Number(records) + Number(changed) : write.affectedRows || 1;
    }
  }
}

function isWriteResult(result: unknown): result is WriteResult {
  return (result as object | undefined)?.constructor?.name === 'ResultSetHeader';
}
