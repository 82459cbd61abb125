import { succeeds, type EngineDialect } from './engine-dialect.js';

export const sqlite: EngineDialect = {
  readOnlyStatements: () => ['PRAGMA query_only = ON'],
  readWriteStatement: 'PRAGMA query_only = OFF',
  // SQLite keeps the transaction open after a COMMIT that it refuses.
  afterRefusedCommit: 'ROLLBACK',
  // BEGIN succeeds only if the error has rolled the transaction back.
  damageOf: async (query) => ((await succeeds(query('BEGIN'))) ? 'transaction' : 'statement'),
};
