import { EntityManager, MikroORM } from '@mikro-orm/core';
import { NestFactory } from '@nestjs/core';
import { TransactionManager } from '@oncommit/core';
import { Account } from './account.js';
import { Accounts, AppModule } from './app.module.js';

const app = await NestFactory.createApplicationContext(AppModule, { logger: ['error', 'warn'] });
await app.get(MikroORM).schema.create();
await app.get(EntityManager).fork().insert(Account, { id: 1, cents: 0 });

const accounts = app.get(Accounts);
await Promise.all([1, 20, 300].map((cents) => accounts.deposit(1, cents)));
const failure = await app
  .get(TransactionManager)
  .run(() => accounts.deposit(1, 4000).then(() => Promise.reject(new Error('undone'))))
  .catch(({ message }: Error) => message);

const { cents } = await app.get(EntityManager).fork().findOneOrFail(Account, 1);
console.log(JSON.stringify({ cents, failure }));
await app.close();
