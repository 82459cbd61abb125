import type { StoreDialect } from '../common/dialect.js';
import { createTables } from '../common/schema.js';
import { MysqlJournals } from './journals.js';
import { MysqlPruning } from './pruning.js';

export const mysql: StoreDialect = {
  firstMigration: (ddl) => createTables(ddl, 'varbinary(40)'),
  Journals: MysqlJournals,
  Pruning: MysqlPruning,
};
