import { join } from 'node:path';
import { createDatabase } from '../../support/databases';
import { interleave, orAgainstCommit, report, withContenders } from '../harness';

const COUNT = 10_000;

export default async function (wanted) {
  for (const broker of ['rabbitmq', 'nats']) {
    for (const keys of [0, 1000]) {
      const title = `Outbound to ${broker}, ${keys ? '1,000 ordered keys' : 'no keys'}`;
      if (!wanted(title)) continue;
      const bare = (window) => ({ file: join(__dirname, 'bare.ts'), settings: { broker, window } });
      const contenders = orAgainstCommit({
        oncommit: { file: join(__dirname, 'oncommit.ts'), settings: { broker } },
        'bare client, 256 unconfirmed': bare(256),
        'bare client, 2,048 unconfirmed': bare(2048),
      });
      const databases = [];
      for (const name of Object.keys(contenders).filter((each) => each.startsWith('oncommit'))) {
        databases.push(await createDatabase('postgres'));
        contenders[name].settings.url = databases.at(-1).url;
      }
      const measure = (started) => interleave(started, 'send', { count: COUNT, keys }, { rounds: 4, warmUp: 1 });
      const samples = await withContenders(contenders, measure).finally(() =>
        Promise.all(databases.map((each) => each.drop())),
      );
      report(title, samples, { target: '0.5x the bare client with confirms' });
    }
  }
}
