// One of the three instances. Each listener calls the provider, which the test plays.
import { deadLetterOf } from '@oncommit/outbox';
import { openInstance } from '../outbox/instance';

async function main() {
  const { settings, outbox, manager, dataSource, publisher } = await openInstance();
  const call = async (path, body = {}) => {
    const url = `${settings.provider}/${path}`;
    const response = await fetch(url, { method: 'POST', body: JSON.stringify({ ...body, pid: process.pid }) });
    await response.arrayBuffer();
    if (!response.ok) throw new Error(`The provider answered ${response.status}`);
  };
  const retry = { maxAttempts: 1 };
  await outbox.listen('send', { id: 'send', retry, limit: { rate: settings.rate } }, () =>
    call('send', { startedAt: Date.now() }),
  );
  await outbox.listen('work', { id: 'work', limit: [{ concurrency: 3 }, { by: 'group' }] }, (job) => call('work', job));
  await outbox.listen('changed', { id: 'index', key: 'id', debounce: '5s' }, (change) => call('index', change));
  await outbox.listen('poison', { id: 'poison', retry }, () => process.exit(9));
  await outbox.listen(deadLetterOf('poison'), { id: 'letters' }, (letter) => call('letter', letter));
  await outbox.start();

  /** The row's lock is held to the commit, so the counter gives the order of commits. */
  const change = () =>
    manager.run(async () => {
      await dataSource.query('UPDATE counter SET n = n + 1');
      const [{ n }] = await dataSource.query('SELECT n FROM counter');
      await publisher.publish('changed', { id: 'customer', n });
    });
  process.on('message', async ({ jobs, publishers }: any) => {
    if (jobs) await manager.run(() => Promise.all(Array.from({ length: jobs }, () => publisher.publish('send'))));
    if (publishers) await Promise.all(Array.from({ length: publishers }, change));
    process.send('done');
  });
  await call('hello');
  process.send('ready');
}

void main();
