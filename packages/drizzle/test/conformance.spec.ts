import { itConforms } from '@test/support/conformance';
import { describeEachDialect } from '@test/support/databases';
import { openDrizzle } from './subject';

const unsupported = { 'manual form': 'Drizzle has only the callback form' };

describeEachDialect('Drizzle conformance', (dialect) =>
  itConforms(dialect, openDrizzle, { unsupported, offers: ['bypass', 'onSocket'] }),
);
