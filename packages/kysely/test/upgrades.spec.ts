import { describeEachDialect } from '@test/support/databases';
import { divert, isInsert, itBreaksLoudly, skipOverride } from '@test/support/orm-changes';
import { DefaultQueryExecutor } from 'kysely';
import { openKysely } from './subject';

const DIVERTED = '/* diverted */ ';

/** Makes executors send the statements that `matches` picks past their connection provider. */
function skipProvider({ bypass }, matches) {
  const picked = ({ sql }) => !sql.startsWith(DIVERTED) && matches(sql);
  divert(DefaultQueryExecutor.prototype, 'executeQuery', picked, ({ sql }) => bypass(DIVERTED + sql));
}

describe.each([
  ['with the option pool', true],
  ['without the option pool', false],
])('%s', (_, givePool) =>
  describeEachDialect('a changed Kysely', (dialect) =>
    itBreaksLoudly(dialect, (settings) => openKysely(settings, { givePool }), {
      missing: { withPluginAtFront: ({ early }) => (early.getExecutor().withPluginAtFront = undefined) },
      probed: {
        'statements get their connection elsewhere': (app) => skipProvider(app, () => true),
        'only those of builders do': (app) => skipProvider(app, (sql) => sql.startsWith('select')),
        ...(givePool && {
          'it derives instances by another method': ({ client }) => skipOverride(client, 'withoutPlugins'),
        }),
      },
      unprobed: { 'an INSERT gets its connection elsewhere': (app) => skipProvider(app, isInsert) },
    }),
  ),
);
