import { itConforms } from '@test/support/conformance';
import { describeEachDialect } from '@test/support/databases';
import { describeWith } from '@test/support/servers';
import { openKysely } from './subject';

const offers = ['bypass', 'onSocket'];

describeEachDialect('Kysely conformance', (dialect) => itConforms(dialect, openKysely, { offers }));

describeEachDialect('Kysely conformance with the option pool', (dialect) =>
  itConforms(dialect, (settings) => openKysely(settings, { givePool: true }), { offers, random: { trees: 5 } }),
);

describeWith('postgres', 'Kysely conformance on postgres with prepare', () =>
  itConforms('postgres', async (settings) => openKysely({ ...settings, prepare: true }), { offers }),
);
