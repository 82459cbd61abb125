import { itConforms } from '@test/support/conformance';
import { describeEachDialect } from '@test/support/databases';
import { describeWith } from '@test/support/servers';
import { openMikroOrm } from './subject';

const options = { offers: ['bypass', 'stream', 'onSocket', 'saveWithHook'] };

describeEachDialect('MikroORM conformance', (dialect) => itConforms(dialect, openMikroOrm, options));

describeWith('mysql', 'MikroORM conformance with the mariadb driver', () =>
  itConforms('mysql', (settings) => openMikroOrm({ ...settings, driver: 'mariadb' }), options),
);

describeWith('postgres', 'MikroORM conformance on postgres with prepare', () =>
  itConforms('postgres', async (settings) => openMikroOrm({ ...settings, prepare: true }), options),
);
