import { describeEachDialect } from '@test/support/databases';
import { divert, isInsert, itBreaksLoudly, skipOverride } from '@test/support/orm-changes';
import Runner from 'knex/lib/execution/runner';
import { openKnex } from './subject';

const insertsRaw = (builder) => isInsert(builder.sql);

function forgetPresetConnections() {
  const { ensureConnection } = Runner.prototype;
  jest.spyOn(Runner.prototype, 'ensureConnection').mockImplementation(function (this: any, ...args) {
    this.connection = undefined;
    return ensureConnection.apply(this, args);
  });
}

describeEachDialect('A changed Knex', (dialect) =>
  itBreaksLoudly(dialect, openKnex, {
    missing: { _transaction: ({ client: knex }) => (knex.context._transaction = undefined) },
    probed: {
      'it makes runners by another method': ({ client: knex }) => skipOverride(knex.client, 'runner'),
      'it sends statements by another method': ({ client: knex }) => skipOverride(knex.client, 'query'),
      'it starts transactions by another method': ({ client: knex }) => skipOverride(knex.client, 'transaction'),
      'a runner ignores the connection that it was given': forgetPresetConnections,
    },
    unprobed: {
      'an INSERT makes its own runner': ({ client: knex }) =>
        divert(knex.client, 'runner', insertsRaw, (builder) => new Runner(knex.client, builder)),
      'an INSERT goes straight to the pool': ({ client: knex }) =>
        divert(knex.client, 'runner', insertsRaw, () => ({ run: async () => knex.client.pool.acquire().promise })),
    },
  }),
);
