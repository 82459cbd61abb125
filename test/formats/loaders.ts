/** Runs a dump on an empty database. */
export const loaders = {
  postgres: (database, script) => database.query(script),
  async mysql({ url }, script) {
    const connection = await require('mysql2/promise').createConnection({ uri: url, multipleStatements: true });
    await connection.query(script).finally(() => connection.end());
  },
  sqlite: ({ url }, script) => new (require('better-sqlite3'))(url).exec(script).close(),
};
