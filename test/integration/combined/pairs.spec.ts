import { combineAdapters } from '@oncommit/sql';
import { describeEachDialect } from '@test/support/databases';
import { nameOf, ormFixture, rolledBack } from '@test/support/orm-fixture';
import { openPair, pairs } from './pairs';

const SAMPLES = {
  postgres: [
    `CREATE TABLE samples (day date, clock timestamp, moment timestamptz, small int8, big int8, exact numeric(10, 2),
       ratio float8, document jsonb, bytes bytea, days date[])`,
    `INSERT INTO samples VALUES ('2025-03-04', '2025-03-04 05:06:07.089', '2025-03-04 05:06:07.089Z', 7,
       9007199254740993, 1.10, 0.1, '{"a": [1]}', 'ab', '{2025-03-04}')`,
  ],
  mysql: [
    `CREATE TABLE samples (day date, clock datetime(3), moment timestamp(3) NULL, small bigint, big bigint,
       exact decimal(10, 2), ratio double, document json, bytes blob, flag bit(1))`,
    `INSERT INTO samples VALUES ('2025-03-04', '2025-03-04 05:06:07.089', '2025-03-04 05:06:07.089', 7,
       9007199254740993, 1.10, 0.1, '{"a": [1]}', 'ab', 1)`,
  ],
};

describeEachDialect(
  'Each pair of ORMs',
  (dialect) => {
    const fixture = ormFixture(dialect);
    beforeAll(async () => {
      for (const sql of SAMPLES[dialect]) await fixture.database.query(sql);
    });

    for (const pair of pairs.filter((each) => each.dialect === dialect)) {
      it(`${pair.name}: one transaction, in which each reads values as it does alone`, async () => {
        const both = await openPair(pair, fixture.settings());
        const [lender, borrower] = both;
        const adapter = combineAdapters(lender.adapter, borrower.adapter);
        const read = async () => {
          const rows = [];
          for (const subject of [lender, borrower, lender]) rows.push(await subject.query('SELECT * FROM samples'));
          return rows;
        };
        const alone = await read();
        const app = fixture.start({ adapter, close: () => Promise.all(both.map((subject) => subject.close())) });

        const seen = await rolledBack(app, async () => {
          await borrower.insert('borrower');
          await lender.insert('lender');
          const names = 'SELECT name FROM conformance_rows ORDER BY name';
          return [...(await lender.query(names)), ...(await borrower.query(names))].map(nameOf);
        });
        expect(seen).toEqual(['borrower', 'lender', 'borrower', 'lender']);
        expect(await fixture.stored()).toEqual([]);

        await app.run(async () => {
          expect(await read()).toEqual(alone);
          await lender.insert('kept');
          const savepoint = borrower.transaction(async (query) => {
            await query(`INSERT INTO conformance_rows VALUES ('undone', 0)`);
            await lender.insert('undone too');
            throw new Error('undo');
          });
          await expect(savepoint).rejects.toThrow('undo');
          await borrower.insert('kept too');
        });
        expect(await fixture.stored()).toEqual(['kept', 'kept too']);
        expect(await read()).toEqual(alone);
      });
    }
  },
  ['postgres', 'mysql'],
);
