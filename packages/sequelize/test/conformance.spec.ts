import { itConforms } from '@test/support/conformance';
import { describeEachDialect } from '@test/support/databases';
import { describeWith } from '@test/support/servers';
import { openSequelize } from './subject';

describeEachDialect('Sequelize conformance', (dialect) =>
  itConforms(dialect, openSequelize, { offers: ['bypass', 'onSocket', 'saveWithHook'] }),
);

describeWith('mysql', 'Sequelize conformance on the mariadb driver', () =>
  itConforms('mysql', (settings) => openSequelize(settings, { dialect: 'mariadb' }), {
    offers: ['bypass', 'saveWithHook'],
  }),
);

describeWith('postgres', 'Sequelize conformance on postgres with prepare', () =>
  itConforms('postgres', async (settings) => openSequelize({ ...settings, prepare: true }), {
    offers: ['bypass', 'onSocket', 'saveWithHook'],
  }),
);
