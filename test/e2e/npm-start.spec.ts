import { readdirSync } from 'node:fs';
import { chmod } from 'node:fs/promises';
import { root, scratchFolder, sh, start } from '@test/consumers/shell';
import { createDatabase } from '@test/support/databases';
import { describeWith } from '@test/support/servers';
import { until } from '@test/support/waiting';

jest.setTimeout(240_000);

describeWith(['bash', 'curl'], 'npm start -- --serve', () => {
  const folder = scratchFolder();
  let shop;
  afterAll(() => shop?.stop());

  it('runs on an embedded PostgreSQL, prints commands that work, and leaves nothing behind after Ctrl-C', async () => {
    await chmod(folder.path, 0o755);
    shop = start('npm start -- --serve', root, { TMPDIR: folder.path });
    const { input: output } = await shop.prints(/Ctrl-C closes/, 200_000);
    const embedded = () => readdirSync(folder.path).filter((name) => name.startsWith('oncommit-postgres'));
    expect(embedded()).toHaveLength(1);

    const [products, place, pay, look] = output.match(/(?<=^ {2})curl .*/gm);
    const curl = async (command) => JSON.parse(await sh(`${command} --silent --fail`, root));
    expect(await curl(products)).toContainEqual({ sku: 'teapot', cents: 3500, stock: 0 });
    expect(await curl(place)).toEqual(await curl(place));
    expect([await curl(pay), await curl(pay)]).toEqual([{ duplicate: false }, { duplicate: true }]);
    await until(async () => expect((await curl(look)).status).toBe('shipped'));

    const page = await fetch(/console is at (\S+)/.exec(output)[1]);
    expect([page.status, await page.text()]).toEqual([200, expect.stringMatching(/<!doctype html>/i)]);

    await shop.stop();
    expect(embedded()).toEqual([]);
  });
});

describeWith(['postgres', 'bash'], 'npm start with DATABASE_URL', () => {
  let db;
  const tour = () => start('npm start', root, { DATABASE_URL: db.url }).result;

  beforeAll(async () => void (db = await createDatabase('postgres')));
  afterAll(() => db.drop());

  it('exits with 0 after the tour, and with 1 once the database stops doing what the tour says', async () => {
    expect(await tour()).toEqual({ code: 0, output: expect.stringContaining('unpaid → paid → shipped') });
    expect(await db.query('SELECT status FROM shop_order ORDER BY id')).toEqual([
      { status: 'shipped' },
      { status: 'expired' },
    ]);
    expect(await db.query('SELECT cents FROM shop_bank_refund WHERE requests > 1')).toEqual([{ cents: 4000 }]);

    await db.query(`
      CREATE FUNCTION book_twice() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        INSERT INTO shop_ledger_entry (order_id, payment, account, cents) SELECT NEW.order_id, NEW.payment, NEW.account, NEW.cents;
        RETURN NULL;
      END $$;
      CREATE TRIGGER book_twice AFTER INSERT ON shop_ledger_entry
        FOR EACH ROW WHEN (pg_trigger_depth() = 0) EXECUTE FUNCTION book_twice()`);
    expect(await tour()).toEqual({ code: 1, output: expect.stringContaining('The tour failed. ledger: expected') });
  });
});
