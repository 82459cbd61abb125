import { itConforms } from '@test/support/conformance';
import { describeEachDialect } from '@test/support/databases';
import { describeWith } from '@test/support/servers';
import { sqlite3 } from '@test/support/sqlite3';
import Sqlite3Client from 'knex/lib/dialects/sqlite3';
import { isKnex33, openKnex } from './subject';

describeEachDialect('Knex conformance', (dialect) =>
  itConforms(dialect, openKnex, { offers: ['bypass', 'stream', 'onSocket'] }),
);

if (isKnex33)
  describeWith('mysql', 'Knex conformance on the mariadb driver', () =>
    itConforms('mysql', (settings) => openKnex(settings, { client: 'mariadb' }), { offers: ['bypass', 'stream'] }),
  );

describe('Knex conformance on the sqlite3 driver', () => {
  class Client extends Sqlite3Client {
    _driver() {
      return sqlite3;
    }
  }
  itConforms('sqlite', (settings) => openKnex(settings, { client: Client }), { offers: ['bypass'] });
});

describeWith('postgres', 'Knex conformance on postgres with prepare', () =>
  itConforms('postgres', async (settings) => openKnex({ ...settings, prepare: true }), {
    offers: ['bypass', 'stream', 'onSocket'],
  }),
);
