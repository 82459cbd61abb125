// Runs each ORM under OpenTelemetry's own instrumentation, which must be in place before the drivers are loaded.
const { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } = require('@opentelemetry/sdk-trace-node');
const { PgInstrumentation } = require('@opentelemetry/instrumentation-pg');
const { MySQL2Instrumentation } = require('@opentelemetry/instrumentation-mysql2');

const spans = new InMemorySpanExporter();
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(spans)] }).register();
new PgInstrumentation({ addSqlCommenterCommentToQueries: true }).enable();
new MySQL2Instrumentation({ addSqlCommenterCommentToQueries: true }).enable();

const { TransactionManager, TransactionalEventPublisher } = require('@oncommit/core');
const { Outbox } = require('@oncommit/outbox');

async function use(orm, open, dialect, url, prepare) {
  const subject = await open({ dialect, url, poolSize: 3, prepare });
  const manager = new TransactionManager({ adapters: subject.adapter });
  const outbox = new Outbox(manager, { relay: false });
  await outbox.listen('placed', { id: 'mail' }, () => {});
  const place = async (name) => {
    await subject.query(`INSERT INTO conformance_rows (name) VALUES ('${name}')`);
    await new TransactionalEventPublisher(manager).publish('placed', name);
  };
  const undo = new Error('undo');
  await manager
    .run(() => place(`${orm} undone`).then(() => Promise.reject(undo)))
    .catch((error) => {
      if (error !== undo) throw error;
    });
  const duplicate = `INSERT INTO conformance_rows (name) VALUES ('${orm} twice')`;
  const writer = { write: (_, sql) => [0, 1].forEach(() => sql.post(duplicate, [], () => undo)) };
  await manager
    .run(() => (manager.runtime.database().currentScope().enlist(writer, 0), place(`${orm} refused`)))
    .catch((error) => {
      if (error !== undo) throw error;
    });
  await manager.run(() => place(orm));
  await outbox.stop();
  await subject.close();
}

async function main([dialect, url, ...orms]) {
  for (const [index, orm] of orms.entries()) {
    const exported = require(`../../${orm}/test/subject`);
    await use(
      orm,
      Object.entries(exported).find(([name]) => name.startsWith('open'))![1],
      dialect,
      url,
      index % 2 === 0,
    );
  }
  const texts = spans
    .getFinishedSpans()
    .map(({ attributes }) => attributes['db.query.text'] ?? attributes['db.statement']);
  process.send!(texts.filter((text) => /^INSERT INTO conformance_rows/.test(text) && !/twice/.test(text)).length, () =>
    process.disconnect(),
  );
}

void main(process.argv.slice(2));
