import { Logger } from '@nestjs/common';
import { PgConnection, postgres, SqlAdapter } from '@oncommit/sql';
import { HandleSession } from '@oncommit/sql/kit';
import { adapterConformance } from '@oncommit/testing/conformance';
import { createDatabase } from '@test/support/databases';
import { describeWith } from '@test/support/servers';
import { Pool } from 'pg';

/** Lends clients that show nothing of the protocol, as those of pg-native do. */
class OpaqueClientAdapter extends SqlAdapter<any, PgConnection> {
  readonly client = (sql) => {
    const gate = this.gate();
    return gate ? this.queryOn(gate)(sql).finally(() => gate.release()) : this.pool.query(sql).then(({ rows }) => rows);
  };
  readonly queryOn = (gate) => (sql) => this.send(gate, sql, async (lent) => (await lent.query(sql)).rows);

  constructor(
    private readonly pool: Pool,
    readonly poolSize: number,
  ) {
    super(postgres);
  }

  async connect() {
    const client = await this.pool.connect();
    const opaque: any = { query: client.query.bind(client) };
    return new PgConnection(opaque, { release: (broken) => client.release(broken) });
  }

  openSession(gate) {
    return new HandleSession(gate, this.queryOn);
  }
}

describeWith('postgres', 'a pg client whose protocol cannot be watched', () => {
  let database;
  const suite = adapterConformance({
    dialect: 'postgres',
    get url() {
      return database.url;
    },
    observe: (sql) => database.query(sql),
    async open({ url, poolSize }) {
      const pool = new Pool({ connectionString: url, max: poolSize });
      const adapter = new OpaqueClientAdapter(pool, poolSize);
      return { adapter, query: adapter.client, close: () => pool.end() } as any;
    },
  });
  beforeAll(() => Logger.overrideLogger(false));
  beforeAll(async () => (database = await createDatabase('postgres')));
  afterAll(() => suite.close().finally(database.drop));

  it.each(suite.cases.filter(({ name }) => name.startsWith('T12')))('$name', ({ run }) => run());
});
