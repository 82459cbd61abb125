import { describeEachDialect } from '@test/support/databases';
import { divert, isInsert, itBreaksLoudly, skipOverride } from '@test/support/orm-changes';
import { DataSource, DeleteQueryBuilder, SelectQueryBuilder } from 'typeorm';
import { openTypeOrm } from './subject';

function giveOwnRunner(Builder, dataSource) {
  const ownRunner = () => DataSource.prototype.createQueryRunner.call(dataSource);
  jest.spyOn(Builder.prototype, 'obtainQueryRunner').mockImplementation(ownRunner);
}

function connectPastTheRunner({ client }) {
  const inherited = Object.getPrototypeOf(client.driver.createQueryRunner('master'));
  divert(inherited, 'query', isInsert, function (this: unknown) {
    return inherited.connect.call(this);
  });
}

describeEachDialect('A changed TypeORM', (dialect) =>
  itBreaksLoudly(dialect, openTypeOrm, {
    missing: { obtainSlaveConnection: ({ client }) => (client.driver.obtainSlaveConnection = undefined) },
    probed: {
      'it makes query runners by another method': ({ client }) => skipOverride(client, 'createQueryRunner'),
      'SELECT builders make their own runner': ({ client }) => giveOwnRunner(SelectQueryBuilder, client),
      'DELETE builders make their own runner': ({ client }) => giveOwnRunner(DeleteQueryBuilder, client),
    },
    unprobed: {
      'an INSERT makes its own runner': ({ client, bypass }) => divert(client, 'query', isInsert, bypass),
      // On SQLite there is no other connection to get.
      ...(dialect !== 'sqlite' && { "an INSERT connects past its runner's connect()": connectPastTheRunner }),
    },
  }),
);
