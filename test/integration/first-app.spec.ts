import { Controller, Headers, Param, Post } from '@nestjs/common';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { ApiHeader, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Test } from '@nestjs/testing';
import { Transactional } from '@oncommit/core';
import { Idempotent, OutboxModule } from '@oncommit/outbox';
import { TransactionalTestingModule } from '@oncommit/testing';
import {
  defineWorkflow,
  memoryStore,
  Workflow,
  WorkflowEngine,
  WorkflowExceptionFilter,
  WorkflowModule,
} from '@oncommit/workflow';
import request from 'supertest';

const flow = defineWorkflow({
  name: 'order',
  initial: 'open',
  states: { open: {}, paid: { final: true } },
  transitions: [
    { from: 'open', on: 'pay', to: 'paid' },
    { from: 'open', on: 'break', action: () => Promise.reject(new Error('Broken')) },
  ],
});

const caller = () => 'anyone';

@Controller()
class Routes {
  constructor(private readonly engine: WorkflowEngine) {}

  @Post('orders/:id/:event')
  @Transactional()
  send(@Param('id') id: string, @Param('event') event: string) {
    return this.engine.sendOrThrow(flow, id, event as 'pay');
  }

  @Post('above') @Transactional() @Idempotent({ caller }) above() {}
  @Idempotent({ caller, required: false }) @Post('below') @ApiHeader({ name: 'Other' }) below() {}
  @Post('injected') @Idempotent({ caller }) injected(@Headers('idempotency-key') _: string) {}
  @Post('own') @Idempotent({ caller }) @ApiHeader({ name: 'idempotency-key', required: false }) own() {}
  @Post('twice') @ApiHeader({ name: 'Idempotency-Key' }) @Idempotent({ caller }) twice() {}
  @Post('keyed') @Idempotent({ key: caller }) keyed() {}
}

describe.each([
  ['Express', ExpressAdapter],
  ['Fastify', FastifyAdapter],
])('a first app on %s', (_, Adapter) => {
  let app;
  beforeAll(async () => {
    @Workflow(flow, { store: memoryStore({ entities: [{ id: '7', state: 'open' }] }) })
    class Orders {}
    const module = await Test.createTestingModule({
      imports: [
        TransactionalTestingModule.register(),
        OutboxModule.register({ relay: false }),
        WorkflowModule.register(),
      ],
      controllers: [Routes],
      providers: [Orders],
    }).compile();
    app = module
      .createNestApplication(new Adapter(), { logger: false })
      .useGlobalFilters(new WorkflowExceptionFilter());
    await app.listen(0, '127.0.0.1');
  });
  afterAll(() => app.close());

  it('answers 409 for a refused event and 404 for an unknown entity, and leaves other errors alone', async () => {
    const post = (path) => request(app.getHttpServer()).post(`/orders/${path}`);
    await post('7/break').expect(500);
    await post('7/pay').expect(201);
    await post('7/pay').expect(409, {
      statusCode: 409,
      error: 'Conflict',
      message: 'The entity "7" of the workflow "order" refused "pay" in the state "paid": final-state.',
      code: 'EVENT_REJECTED',
      event: 'pay',
      state: 'paid',
      reasons: ['final-state'],
    });
    const { body } = await post('8/pay').expect(404).expect('content-type', /json/);
    expect(body).toEqual({
      statusCode: 404,
      error: 'Not Found',
      message: expect.any(String),
      code: 'ENTITY_NOT_FOUND',
    });
  });

  it('shows the header of each @Idempotent route in Swagger, once', () => {
    const { paths } = SwaggerModule.createDocument(app, new DocumentBuilder().build());
    const headersOf = (route) =>
      paths[`/${route}`].post!.parameters!.map((each: any) => [each.in, each.name, each.required]);
    expect(['above', 'below', 'injected', 'own', 'twice', 'keyed'].map(headersOf)).toEqual([
      [['header', 'Idempotency-Key', true]],
      [
        ['header', 'Other', undefined],
        ['header', 'Idempotency-Key', false],
      ],
      [['header', 'idempotency-key', true]],
      [['header', 'idempotency-key', false]],
      [['header', 'Idempotency-Key', true]],
      [],
    ]);
  });
});
