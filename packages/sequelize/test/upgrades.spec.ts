import { describeEachDialect } from '@test/support/databases';
import { divert, isInsert, itBreaksLoudly, skipOverride } from '@test/support/orm-changes';
import { openSequelize } from './subject';

function askForCurrentTransactionNoMore(sequelize) {
  skipOverride(sequelize, 'constructor');
}

describeEachDialect('A changed Sequelize', (dialect) =>
  itBreaksLoudly(dialect, openSequelize, {
    missing: { addModel: ({ client }) => (client.modelManager.addModel = undefined) },
    probed: {
      'it finds neither the transaction nor its connection as before': ({ client }) => {
        askForCurrentTransactionNoMore(client);
        skipOverride(client.connectionManager, 'getConnection');
      },
      'it takes its Query class from elsewhere': ({ client }) => skipOverride(client.dialect, 'Query'),
      'it starts transactions by another method': ({ client }) => skipOverride(client, 'transaction'),
    },
    unprobed: {
      'an INSERT takes its own connection': ({ client }) =>
        divert(client, 'query', isInsert, () => client.connectionManager.getConnection({ type: 'write' })),
    },
  }),
);
