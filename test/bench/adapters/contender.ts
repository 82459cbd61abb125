// One way to run one ORM's transactions, in a process of its own. The two decorators run as a Nest application has them.
import { Injectable, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { rateOf, serve } from '../harness';

async function start(imports, Service) {
  @Module({ imports, providers: [Service] })
  class BenchModule {}
  return NestFactory.createApplicationContext(BenchModule, { logger: ['error'] });
}

/** The least that an adapter of @nestjs-cls/transactional does: it wraps the ORM's own transaction call. */
const standIn = (orm, connectionToken) => ({
  connectionToken,
  optionsFactory: (client) => ({
    wrapWithTransaction: (_options, work, setClient) => orm.transaction((tx) => (setClient(tx), work())),
    getFallbackInstance: () => client,
  }),
});

const ways = {
  own: async (orm) => (text) => orm.transaction((tx) => orm.insert(tx, text)),

  async oncommit(orm, options?) {
    const { Transactional, TransactionalModule } = require('@oncommit/core');
    const adapter = orm.adapter(options);
    @Injectable()
    class Rows {
      @Transactional()
      async add(text) {
        await orm.insert(adapter.client, text);
      }
    }
    const rows = (await start([TransactionalModule.register({ adapters: adapter })], Rows)).get(Rows);
    return (text) => rows.add(text);
  },

  'oncommit with prepare': (orm) => ways.oncommit(orm, { prepare: true }),

  async 'nestjs-cls'(orm) {
    const { ClsPluginTransactional, Transactional, TransactionHost } = require('@nestjs-cls/transactional');
    const { ClsModule } = require('nestjs-cls');
    @Module({ providers: [{ provide: 'client', useValue: orm.client }], exports: ['client'] })
    class ClientModule {}
    @Injectable()
    class Rows {
      @Transactional()
      async add(text) {
        await orm.insert(host.tx, text);
      }
    }
    const adapter = orm.clsAdapter?.('client') ?? standIn(orm, 'client');
    const plugin = new ClsPluginTransactional({ imports: [ClientModule], adapter });
    const app = await start([ClsModule.forRoot({ global: true, plugins: [plugin] })], Rows);
    const host = app.get(TransactionHost);
    const rows = app.get(Rows);
    return (text) => rows.add(text);
  },
};

serve(async (settings) => {
  const orm = await require(`./contenders/${settings.orm}.ts`).open(settings);
  const add = await ways[settings.contender](orm);
  let sent = 0;
  return {
    insert: (parameters) => rateOf(() => add(`row ${sent++}`), parameters),
    sent: () => sent,
    close: () => orm.close(),
  };
});
