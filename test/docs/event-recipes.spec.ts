import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Controller, Injectable, Post } from '@nestjs/common';
import { EventEmitterModule, OnEvent } from '@nestjs/event-emitter';
import { Test } from '@nestjs/testing';
import {
  Transactional,
  TransactionalEventListener,
  TransactionalEventPublisher,
  TransactionManager,
} from '@oncommit/core';
import { DurableEventListener, Outbox, OutboxModule } from '@oncommit/outbox';
import { TransactionalTester, TransactionalTestingModule } from '@oncommit/testing';
import { transformSync } from '@swc/core';
import { describeWith, serverUrls } from '@test/support/servers';
import { Queue } from 'bullmq';
import { PARAMS_PROVIDER_TOKEN, PinoLogger } from 'nestjs-pino';
import request from 'supertest';
import swcOptions from '../support/swc-options.cjs';
import { blocksOf } from './blocks.cjs';

/** Runs the block of the manual that exports `name`. */
function recipe(name) {
  const page = readFileSync(join(__dirname, '../../docs/events.md'), 'utf8');
  const source = blocksOf(page).find(({ code }) => new RegExp(`export \\w+ ${name}\\b`).test(code)).code;
  const { code } = transformSync(source, { ...swcOptions, filename: 'example.ts', sourceMaps: false });
  return new Function('require', 'exports', `${code}\nreturn ${name};`)(require, {});
}

let app;
afterEach(() => app.close());

const moduleOf = ({ imports, ...rest }) =>
  Test.createTestingModule({ imports: [TransactionalTestingModule.register(), ...imports], ...rest });

/** Publishes the event twice: in a transaction that rolls back, and in one that commits. */
async function publishUndoneAndKept(name) {
  const publish = (id) =>
    app.get(TransactionManager).run(async () => {
      await app.get(TransactionalEventPublisher).publish(name, { id });
      if (id === 'undone') throw new Error('Declined');
    });
  await expect(publish('undone')).rejects.toThrow('Declined');
  await publish('kept');
}

it('gives @OnEvent handlers only what has committed', async () => {
  const heard: unknown[] = [];
  class Mail {
    @OnEvent('order.placed') send(order) {
      heard.push(order);
    }
  }
  app = await moduleOf({
    imports: [EventEmitterModule.forRoot()],
    providers: [recipe('EmitterBridge'), Mail],
  }).compile();
  await app.init();
  await publishUndoneAndKept('order.placed');
  expect(heard).toEqual([{ id: 'kept' }]);
});

it("puts each request's id in the logs of both kinds of listener", async () => {
  @Controller()
  class Orders {
    constructor(
      private readonly events: TransactionalEventPublisher,
      private readonly logger: PinoLogger,
    ) {}

    @Post()
    @Transactional()
    async place() {
      this.logger.info('route');
      await this.events.publish('placed');
    }
  }
  @Injectable()
  class Listeners {
    constructor(private readonly logger: PinoLogger) {}
    @TransactionalEventListener('placed') local() {
      this.logger.info('local');
    }
    @DurableEventListener('placed', { id: 'mail' }) durable() {
      this.logger.info('durable');
    }
  }
  const lines: any[] = [];
  const imports = recipe('loggingImports');
  const params = imports[0].providers.find(({ provide }) => provide === PARAMS_PROVIDER_TOKEN).useValue;
  params.pinoHttp.stream = { write: (line) => lines.push(JSON.parse(line)) };
  const module = await moduleOf({ imports, controllers: [Orders], providers: [Listeners] }).compile();
  app = await module.createNestApplication().init();
  await app.listen(0, '127.0.0.1');

  await Promise.all([1, 2].map(() => request(app.getHttpServer()).post('/').expect(201)));
  await app.get(Outbox).drain();
  const idsOf = (message) => lines.flatMap(({ msg, reqId }) => (msg === message ? reqId : [])).sort();
  expect(new Set(idsOf('route')).size).toBe(2);
  expect([idsOf('local'), idsOf('durable')]).toEqual([idsOf('route'), idsOf('route')]);
});

describeWith('redis', 'the recipe for BullMQ', () => {
  it('adds one job for a committed event, even if the listener runs twice', async () => {
    const queue = new Queue(`oncommit-test-${randomUUID()}`, { connection: { url: serverUrls.redis } });
    const add = jest.spyOn(queue, 'add');
    try {
      app = await moduleOf({
        imports: [OutboxModule.register({ relay: false })],
        providers: [recipe('VideoJobs'), { provide: Queue, useValue: queue }],
      }).compile();
      await app.init();
      app.get(TransactionalTester).deliverTwice();
      await publishUndoneAndKept('video.uploaded');
      await app.get(Outbox).drain();
      expect(add).toHaveBeenCalledTimes(2);
      expect(await queue.getJobs()).toMatchObject([{ name: 'transcode', data: { id: 'kept' } }]);
    } finally {
      await queue.obliterate({ force: true }).finally(() => queue.close());
    }
  });
});
