import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { TransactionalEventPublisher, TransactionContext, TransactionManager } from '@oncommit/core';
import { Outbox } from '@oncommit/outbox';
import {
  filter,
  forEachBatch,
  forEachRecord,
  fromCsvFile,
  fromJsonLinesFile,
  map,
  pipeline,
  toJsonFile,
} from '@oncommit/pipeline';
import { pipelineConnection, pipelineSchemaSql } from '@oncommit/pipeline/connection';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { startCountingProxy } from '@test/support/counting-proxy';
import { createDatabase, describeEachDialect } from '@test/support/databases';
import { forkTs } from '@test/support/processes';
import { startProxy } from '@test/support/tcp-proxy';
import { DataSource } from 'typeorm';

const numbers = (count) => Array.from({ length: count }, (_, index) => index);

describeEachDialect('a pipeline with a connection', (dialect) => {
  let db, proxy, source, manager, directory, file, name;
  const onServer = dialect === 'sqlite' ? () => {} : it;
  const insert = (ids) => source.query(`INSERT INTO item VALUES (${ids.join('), (')})`);
  const items = async () => (await db.query('SELECT id FROM item ORDER BY id')).map(({ id }) => id);
  const fileOf = (records) => (writeFileSync(file, records.join('\n')), fromJsonLinesFile(file));
  const run = (from, { step = map((id) => id), sink = forEachBatch(insert), ...options }: any = {}) =>
    pipeline(name)
      .from(from)
      .pipe(step)
      .to(sink)
      .run({ batchSize: 4, connection: pipelineConnection(manager), ...options });
  /** Runs the first batch only. */
  const interrupted = (from) =>
    expect(run(from, { onProgress: () => Promise.reject(new Error('cut')) })).rejects.toThrow('cut');

  beforeAll(async () => {
    db = await createDatabase(dialect);
    await db.query('CREATE TABLE item (id integer CHECK (id >= 0))');
    proxy = dialect === 'sqlite' ? undefined : await startProxy(db.url);
    source = await new DataSource({ ...db.typeOrm, ...(proxy && { url: proxy.url, poolSize: 4 }) }).initialize();
    manager = new TransactionManager({ adapters: new TypeOrmTransactionAdapter(source) });
    directory = mkdtempSync(join(tmpdir(), 'oncommit-'));
    file = join(directory, 'items.jsonl');
  });
  afterAll(async () => {
    await source.destroy();
    await proxy?.close();
    await db.drop();
    rmSync(directory, { recursive: true });
  });
  beforeEach(async () => {
    name = `import ü ${randomUUID()}`;
    await db.query('DELETE FROM item');
  });

  it('resumes after a SIGKILL in the middle of a batch, with no record lost or doubled', async () => {
    const records = fileOf(numbers(15));
    const child = forkTs(join(__dirname, 'importer.ts'), [
      JSON.stringify({ typeOrm: db.typeOrm, name, file, dieAt: 9 }),
    ]);
    expect(await once(child, 'exit')).toEqual([null, 'SIGKILL']);
    expect(await items()).toEqual(numbers(8));

    expect(await run(records, { batchSize: 5 })).toMatchObject({ resumedFrom: 8, counts: { extracted: 7, loaded: 7 } });
    expect(await items()).toEqual(numbers(15));
  });

  it('resumes a CSV file once the option that it lacked is set, but not under another header', async () => {
    writeFileSync(file, 'id;note\nid;x\n1;"a\nb"\n2;\n1.234;\n5;\n');
    const step = map(({ id }) => id);
    const load = (options) => run(fromCsvFile(file, { columns: { id: 'number' }, ...options }), { step });
    await expect(load({ headerLine: 2 })).rejects.toMatchObject({ cause: { code: 'AMBIGUOUS_CSV', line: 6 } });
    await expect(load({ headerLine: 1 })).rejects.toMatchObject({ cause: { code: 'SOURCE_CHANGED' } });
    expect(await load({ headerLine: 2, decimal: ',' })).toMatchObject({ resumedFrom: 2 });
    expect(await items()).toEqual([1, 2, 5, 1234]);
  });

  it('loads nothing again after it has completed, unless restarted', async () => {
    const step = filter((id) => id === 0);
    await run(fileOf([0, 1]), { step });
    expect(await run(fileOf([0, 1]), { step })).toMatchObject({
      status: 'completed',
      resumedFrom: 2,
      counts: { extracted: 0 },
    });
    await run(fileOf([7]), { restart: true });
    expect(await items()).toEqual([0, 7]);
  });

  it.each([
    ['a file that changed after the checkpoint', fileOf, [0, 1, 2, 3, 4, 9]],
    ['records that changed before the checkpoint', (list) => list, [0, 9, 2, 3, 4, 5]],
    ['fewer records than it had loaded', (list) => list, [0, 1]],
  ])('refuses to resume on %s, and resumes on the original', async (_, sourceOf, changed) => {
    await interrupted(sourceOf(numbers(6)));
    await expect(run(sourceOf(changed), { onError: 'skip' })).rejects.toMatchObject({
      cause: { code: 'SOURCE_CHANGED' },
    });
    await run(sourceOf(numbers(6)));
    expect(await items()).toEqual(numbers(6));
  });

  it('stops when its file is written to during the run', async () => {
    const outcome = run(fileOf(numbers(6)), { onProgress: () => appendFileSync(file, '0') });
    await expect(outcome).rejects.toMatchObject({ cause: { code: 'SOURCE_CHANGED' } });
  });

  it.each([
    ['each batch', () => forEachBatch(insert)],
    ['each record', () => forEachRecord((id) => insert([id]))],
  ])('lets a bad record fail alone, with a sink for %s', async (_, sink) => {
    const [failed, step] = [[], jest.fn((id) => id)];
    const onError = (_error, record, { line }) => (failed.push([line, record]), 'skip');
    const { counts } = await run(fileOf([0, -1, 1, 2, 'oops', -2, -3, 3, 4, -4]), {
      sink: sink(),
      step: map(step),
      onError,
    });
    expect(await items()).toEqual(numbers(5));
    expect(failed).toEqual([
      [2, -1],
      [5, 'oops'],
      [6, -2],
      [7, -3],
      [10, -4],
    ]);
    expect(counts).toEqual({ extracted: 10, transformed: 9, filtered: 0, loaded: 5, failed: 5 });
    expect(step).toHaveBeenCalledTimes(9);
  });

  it.each([
    ['at the commit', (store) => store.beforeCommit(() => Promise.reject(new Error('veto')))],
    ['by setRollbackOnly', (store) => store.setRollbackOnly()],
  ])('finds a record that fails %s', async (_, veto) => {
    const sink = forEachRecord((id) => (id === 2 && veto(TransactionContext.getStore()), insert([id])));
    expect((await run(numbers(4), { sink, onError: 'skip' })).counts).toMatchObject({ loaded: 3, failed: 1 });
    expect(await items()).toEqual([0, 1, 3]);
  });

  it.each([-1, 'oops'])('stops at the bad record %p, and resumes from it', async (bad) => {
    const records = fileOf([0, 1, bad, 2, 3]);
    await expect(run(records)).rejects.toMatchObject({ position: { line: 3 }, result: { counts: { loaded: 2 } } });
    expect(await run(records, { onError: 'skip' })).toMatchObject({ resumedFrom: 2, counts: { failed: 1 } });
    expect(await items()).toEqual(numbers(4));
  });

  it('stops one of two runs at once, and doubles nothing', async () => {
    let second;
    const first = run(numbers(10), { onProgress: () => (second ??= run(numbers(10))) });
    await expect(first).rejects.toMatchObject({ cause: { code: 'CHECKPOINT_MOVED' } });
    expect(await items()).toEqual(numbers(10));
  });

  it("does not blame a record for the other run's copy of it", async () => {
    await db.query('CREATE TABLE once_only (id integer PRIMARY KEY)');
    const sink = forEachBatch((ids) => source.query(`INSERT INTO once_only VALUES (${ids.join('), (')})`));
    const onError = jest.fn(() => 'skip');
    let second;
    const first = run(numbers(10), { sink, onError, onProgress: () => (second ??= run(numbers(10), { sink })) });
    await expect(first).rejects.toMatchObject({ cause: { code: 'CHECKPOINT_MOVED' } });
    expect(onError).not.toHaveBeenCalled();
    expect(await db.query('SELECT id FROM once_only')).toHaveLength(10);
  });

  if (dialect === 'postgres')
    it("stores a batch's checkpoint in the round trip of its COMMIT", async () => {
      const counter = await startCountingProxy(db.url);
      const counted = await new DataSource({ ...db.typeOrm, url: counter.url }).initialize();
      try {
        const own = new TransactionManager({ adapters: new TypeOrmTransactionAdapter(counted) });
        const sink = forEachBatch((ids) => counted.query(`INSERT INTO item VALUES (${ids.join('), (')})`));
        const trips = await counter.tripsOf(() => run(numbers(8), { sink, connection: pipelineConnection(own) }));
        const batch = [expect.stringMatching(/START.*INTO item/s), expect.stringMatching(/checkpoints.*COMMIT/s)];
        expect(trips.slice(trips.findIndex((text) => text.includes('INTO item')))).toEqual([...batch, ...batch]);
      } finally {
        await counted.destroy().finally(counter.close);
      }
    });

  onServer('does not blame a record for a lost connection, or guess at an unknown commit', async () => {
    const options = { batchSize: 1, onError: jest.fn(() => 'skip') };
    proxy.cutOn('INSERT INTO item VALUES (1)');
    await expect(run(numbers(4), options)).rejects.toMatchObject({ result: { counts: { loaded: 1 } } });
    const sink = forEachBatch((ids) => (proxy.cutOn('COMMIT', { deliver: true }), insert(ids)));
    await expect(run(numbers(4), { ...options, sink })).rejects.toMatchObject({ cause: { code: 'COMMIT_UNKNOWN' } });
    await run(numbers(4), options);
    expect(await items()).toEqual(numbers(4));
    expect(options.onError).not.toHaveBeenCalled();
  });

  onServer("does not blame a record for the server's lock timeout", async () => {
    await db.query('CREATE TABLE stock (id integer PRIMARY KEY)');
    const limit = { postgres: "SET LOCAL lock_timeout = '10ms'", mysql: 'SET innodb_lock_wait_timeout = 1' }[dialect];
    const sink = forEachRecord((id) =>
      source.query(limit).then(() => source.query(`INSERT INTO stock VALUES (${id})`)),
    );
    const other = await db.connect();
    for (const statement of ['BEGIN', 'INSERT INTO stock VALUES (1)']) await other.query(statement);
    const blocked = run(numbers(3), { sink, batchSize: 1, onError: 'skip' }).finally(other.close);
    await expect(blocked).rejects.toMatchObject({ result: { counts: { loaded: 1, failed: 0 } } });
    await run(numbers(3), { sink });
    expect(await db.query('SELECT id FROM stock')).toHaveLength(3);
  });

  it('does not blame a record for a full disk', async () => {
    const full = { postgres: { code: '53100' }, mysql: { errno: 1114 }, sqlite: { code: 'SQLITE_FULL' } }[dialect];
    const sink = forEachBatch(() => Promise.reject(new Error('Saving failed', { cause: full })));
    await expect(run([1], { sink, onError: 'skip' })).rejects.toMatchObject({ result: { counts: { failed: 0 } } });
  });

  it('refuses a restart that is not a boolean, and an unknown option', async () => {
    await expect(run([1], { restart: 'false' })).rejects.toThrow('restart must be true or false');
    expect(() => pipelineConnection(manager, { conection: 'reporting' } as any)).toThrow('conection');
  });

  it('publishes the events of the records that it loads, once each', async () => {
    const [outbox, delivered] = [new Outbox(manager, { relay: false }), []];
    const events = new TransactionalEventPublisher(manager);
    await outbox.listen('imported', { id: 'index' }, (id) => delivered.push(id));
    const sink = forEachRecord((id) => events.publish('imported', id).then(() => insert([id])));
    await run([0, 1, -1, 2], { sink, onError: 'skip' });
    await outbox.drain().finally(() => outbox.stop());
    expect(delivered.sort()).toEqual([0, 1, 2]);
  });

  it('works on a table that your own migration made', async () => {
    const connection = pipelineConnection(manager, { tablePrefix: 'own_', migrate: false });
    await expect(run([1], { connection })).rejects.toMatchObject({ cause: { code: 'OUTBOX_SCHEMA' } });
    for (const statement of pipelineSchemaSql(dialect, { tablePrefix: 'own_' })) await db.query(statement);
    await run([1], { connection });
    expect(await items()).toEqual([1]);
  });

  it('refuses to write a file, or to run inside a transaction', async () => {
    await expect(run([1], { sink: toJsonFile(file) })).rejects.toThrow('with no connection');
    await expect(manager.run(() => run([1]))).rejects.toThrow('cannot run in a transaction');
  });
});
