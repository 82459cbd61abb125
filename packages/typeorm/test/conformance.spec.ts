import { itConforms } from '@test/support/conformance';
import { describeEachDialect } from '@test/support/databases';
import { describeWith } from '@test/support/servers';
import { openTypeOrm } from './subject';

const offers = ['bypass', 'stream', 'onSocket', 'saveWithHook'];

describeEachDialect('TypeORM conformance', (dialect) =>
  itConforms(dialect, openTypeOrm, { offers, random: { trees: 150 } }),
);

describeWith('postgres', 'TypeORM conformance on postgres with fuseBegin off', () =>
  itConforms('postgres', (settings) => openTypeOrm(settings, { fuseBegin: false }), { random: { seed: 2 } }),
);

describeWith('postgres', 'TypeORM conformance on postgres with prepare', () =>
  itConforms('postgres', async (settings) => openTypeOrm({ ...settings, prepare: true }), { offers }),
);
