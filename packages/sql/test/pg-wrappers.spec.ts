import { TransactionalEventPublisher, TransactionContext, TransactionSetupError } from '@oncommit/core';
import { Outbox } from '@oncommit/outbox';
import { ormFixture, rolledBack } from '@test/support/orm-fixture';
import { describeWith } from '@test/support/servers';
import { openTypeOrm } from '../../typeorm/test/subject';

const configOf = (query) => (typeof query === 'string' ? { text: query } : query);

/** What tracers, loggers and policy layers do to `client.query`. */
const wrappers = {
  'copies the query': (send, query, ...rest) => send({ ...configOf(query) }, ...rest),
  'freezes the query': (send, query, ...rest) => send(Object.freeze(configOf(query)), ...rest),
  'keeps only text and values': (send, query, values) => send(configOf(query).text, query.values ?? values),
  'appends a comment': (send, query, values) => send(`${configOf(query).text} /* traced */`, values),
  'prepends a comment': (send, query, values) => send(`/* traced */ ${configOf(query).text}`, values),
  'names each statement': (send, query, values) => send({ ...configOf(query), name: `s${Math.random()}` }, values),
  'sends a statement of its own first': async (send, ...args) => {
    await send('SELECT $1::int', [1]).catch(() => {});
    return send(...args);
  },
  'sends a script of its own first': async (send, ...args) => {
    await send('SELECT 1; SELECT 2').catch(() => {});
    return send(...args);
  },
};

describeWith('postgres', 'a wrapper of pg’s client.query', () => {
  const fixture = ormFixture('postgres');

  async function start(wrapper, adapterOptions = {}) {
    const subject = await openTypeOrm(fixture.settings(1), adapterOptions);
    const client = await (subject.adapter.client as any).driver.master.connect();
    const send = client.query.bind(client);
    client.query = (...args) => wrapper(send, ...args);
    client.release();
    return { ...fixture.start(subject), client };
  }

  it.each(Object.keys(wrappers))('that %s leaves transactions whole', async (name) => {
    const app = await start(wrappers[name]);
    await rolledBack(app, () => app.insert('with values'));
    await rolledBack(app, () => app.query(`INSERT INTO conformance_rows VALUES ('without values')`));
    await app.run(async () => {
      await rolledBack({ run: (work) => app.run({ propagation: 'NESTED' }, work) }, () => app.insert('nested'));
      await app.insert('kept');
    });
    expect(await fixture.stored()).toEqual(['kept']);
  });

  it.each(Object.keys(wrappers))('that %s commits a write together with its event', async (name) => {
    const app = await start(wrappers[name]);
    const outbox = new Outbox(app.manager, { relay: false });
    await outbox.listen('placed', { id: 'mail' }, () => {});
    const publisher = new TransactionalEventPublisher(app.manager);
    await app.run(() => app.insert(name).then(() => publisher.publish('placed', name)));
    await outbox.stop();
    expect(await fixture.stored()).toEqual([name]);
    expect(app.client.getTransactionStatus()).toBe('I');
    expect(await fixture.database.query('DELETE FROM oncommit_deliveries RETURNING id')).toHaveLength(1);
  });

  it.each(Object.keys(wrappers))('that %s commits nothing after a last statement has failed', async (name) => {
    const app = await start(wrappers[name], { prepare: true });
    const taken = new Error('taken');
    const insert = (sql, row) => sql.post('INSERT INTO conformance_rows VALUES ($1)', [row], () => taken);
    const writer = { write: (rows, sql) => rows.forEach((row) => insert(sql, row)) };
    const store = (...rows) =>
      app.run(() => rows.forEach((row) => app.manager.runtime.database().currentScope().enlist(writer, row)));
    for (const row of ['a', 'b', 'c']) await store(row);
    await expect(store('lost', 'a', 'skipped')).rejects.toBe(taken);
    await store('d');
    expect(await fixture.stored()).toEqual(['a', 'b', 'c', 'd']);
  });

  it('that swallows COMMIT gets no success reported', async () => {
    const app = await start((send, query, values) => (query === 'COMMIT' ? Promise.resolve({}) : send(query, values)));
    const undone = jest.fn();
    const owner = app.run(() => (TransactionContext.getStore().afterRollback(undone), app.insert('lost')));
    await expect(owner).rejects.toThrow(TransactionSetupError);
    expect([await fixture.stored(), undone.mock.calls.length]).toEqual([[], 1]);
  });

  it('that swallows an unfused BEGIN lets no statement run', async () => {
    const swallow = (send, query, values) => (/^START/.test(query) ? Promise.resolve({}) : send(query, values));
    const app = await start(swallow, { fuseBegin: false });
    await expect(app.run(() => app.insert('lost'))).rejects.toThrow(/did not confirm BEGIN/);
    expect(await fixture.stored()).toEqual([]);
  });

  it("keeps a first statement's own query_timeout", async () => {
    const slow = 'SELECT pg_sleep(1)';
    const app = await start((send, query, values) =>
      send(query === slow ? { text: slow, query_timeout: 20 } : query, values),
    );
    await expect(app.run(() => app.query(slow))).rejects.toThrow(/read timeout/);
  });
});
