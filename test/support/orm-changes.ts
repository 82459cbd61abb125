import { TransactionSetupError } from '@oncommit/core';
import { ormFixture } from './orm-fixture';

/** Alters the ORM of a conformance subject whose adapter is attached, as a later release of that ORM might. */
type Changes = Record<string, (subject: any) => unknown>;

/**
 * Declares a test for each change. `missing` ones remove a private part, `probed` ones make all work of a kind leave
 * the transaction, and `unprobed` ones do that only to an INSERT, which the probe does not try.
 */
export function itBreaksLoudly(dialect, open, changes: Record<'missing' | 'probed' | 'unprobed', Changes>) {
  const fixture = ormFixture(dialect);
  const insert = (app) => app.query(`INSERT INTO conformance_rows (name) VALUES ('lost')`);
  async function changed(change) {
    const app = fixture.start(await open(fixture.settings()));
    await change(app);
    return app;
  }
  afterEach(() => jest.restoreAllMocks());

  it.each(Object.entries(changes.missing))('gets no adapter if it has no %s', async (part, change) => {
    const app = await changed(change);
    expect(app.secondAdapter).toThrow(TransactionSetupError);
    expect(app.secondAdapter).toThrow(part);
  });

  it.each(Object.entries(changes.probed))('does not start if %s', async (_, change) => {
    const app = await changed(change);
    await expect(app.adapter.start()).rejects.toThrow(TransactionSetupError);
    await expect((async () => app.run(() => insert(app)))()).rejects.toThrow(/did not join/);
    expect(await fixture.stored()).toEqual([]);
  });

  it.each(Object.entries(changes.unprobed))('is refused the write if %s', async (_, change) => {
    const app = await changed(change);
    await app.adapter.start();
    const writing = app.run(() => app.query('SELECT 1 AS one').then(() => insert(app)));
    await expect(writing).rejects.toMatchObject({ code: 'ILLEGAL_TRANSACTION_STATE' });
    expect(await fixture.stored()).toEqual([]);
  });
}

/** Takes away the adapter's override of an inherited method, as if the ORM no longer called it. */
export function skipOverride(target, method) {
  expect(Object.hasOwn(target, method)).toBe(true);
  delete target[method];
}

/** Sends the calls that `matches` picks to `detour`, and the others where they went before. */
export function divert(target, method, matches, detour) {
  const usual = target[method];
  jest.spyOn(target, method).mockImplementation(function (this: unknown, ...args) {
    return (matches(...args) ? detour : usual).apply(this, args);
  });
}

export const isInsert = (sql) => /^INSERT/.test(sql);
