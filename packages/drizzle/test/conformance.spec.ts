import { itConforms } from '@test/support/conformance';
import { describeEachDialect } from '@test/support/databases';
import { describeWith } from '@test/support/servers';
import { openDrizzle } from './subject';

const unsupported = { 'manual form': 'Drizzle has only the callback form' };

describeEachDialect('Drizzle conformance', (dialect) => {
  // Drizzle reads rows one by one on MySQL only.
  const offers = ['bypass', 'onSocket', ...(dialect === 'mysql' ? ['stream'] : [])];
  itConforms(dialect, openDrizzle, { unsupported, offers });
});

describeWith('postgres', 'Drizzle conformance on postgres.js', () =>
  itConforms('postgres', (settings) => openDrizzle({ ...settings, driver: 'postgres-js' }), {
    unsupported,
    offers: ['bypass'],
  }),
);

describeWith('postgres', 'Drizzle conformance on postgres with prepare', () =>
  itConforms('postgres', async (settings) => openDrizzle({ ...settings, prepare: true }), {
    unsupported,
    offers: ['bypass', 'onSocket'],
  }),
);
