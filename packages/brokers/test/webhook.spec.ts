import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { Inbox, InvalidMessageError } from '@oncommit/brokers';
import { transformSync } from '@swc/core';
import { CloudEvent, HTTP } from 'cloudevents';
import { createHmac, randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import request from 'supertest';
import swcOptions from '../../../test/support/swc-options.cjs';
import { startService } from './service';
import { cleanUps } from './transports';

const secret = 'shared with the bank';

/** Runs the manual's example that has `text` in it, and returns the class that it names `Webhooks`, if any. */
function runExample(text, given) {
  const page = readFileSync(join(__dirname, '../../../docs/brokers.md'), 'utf8');
  const [, source] = [...page.matchAll(/^```ts\n(.*?)^```/gms)].find(([block]) => block.includes(text))!;
  const { code } = transformSync(source, { ...swcOptions, filename: 'example.ts', sourceMaps: false });
  const body = `${code}\nreturn typeof Webhooks === 'undefined' ? undefined : Webhooks;`;
  return new Function('require', 'exports', ...Object.keys(given), body)(require, {}, ...Object.values(given));
}

let service, seen;
beforeAll(async () => {
  const own = { id: 'own-format', events: ['paid'], parse: String, map: () => ({ name: 'paid' }) };
  service = await startService({ inbound: [{ id: 'bank.webhook', events: ['paid'] }, own] });
  seen = await service.record('paid');
});
beforeEach(() => void (seen.length = 0));
afterAll(() => service.close());

const paid = (attributes) => new CloudEvent({ id: randomUUID(), type: 'paid', source: '/bank', ...attributes });

describe.each([
  ['Express', ExpressAdapter, 'expressApp'],
  ['Fastify', FastifyAdapter, 'fastifyApp'],
])("the manual's webhook on %s", (_, Adapter, appName) => {
  const closing = cleanUps();

  async function start({ withParser = true } = {}) {
    @Module({
      controllers: [runExample('class Webhooks', { secret })],
      providers: [{ provide: Inbox, useValue: service.inbox }],
    })
    class AppModule {}
    const app = closing(await NestFactory.create(AppModule, new Adapter(), { rawBody: true, logger: false }));
    if (withParser) runExample(`${appName}.useBodyParser`, { [appName]: app });
    await app.listen(0, '127.0.0.1');
    return async ({ headers, body = '' }: any, signed = body) => {
      const signature = createHmac('sha256', secret).update(signed).digest('hex');
      const { status } = await request(await app.getUrl())
        .post('/webhooks/bank')
        .set({ ...headers, 'x-signature': signature, authorization: 'Bearer private' })
        .serialize((bytes) => bytes)
        .send(body);
      await service.outbox.drain();
      return status;
    };
  }

  const large = { note: 'x'.repeat(1_000_000) };
  it.each([
    ['structured mode', HTTP.structured, { data: { cents: 900 } }, { cents: 900 }],
    ['structured mode, with 1 MB', HTTP.structured, { data: large }, large],
    ['binary mode, as JSON', HTTP.binary, { data: { cents: 900 } }, { cents: 900 }],
    ['binary mode, as text', HTTP.binary, { datacontenttype: 'text/plain', data: 'ü 900' }, Buffer.from('ü 900')],
    ['binary mode, as XML', HTTP.binary, { datacontenttype: 'application/xml', data: '<a/>' }, Buffer.from('<a/>')],
    ['binary mode, with no data', HTTP.binary, { datacontenttype: 'text/plain' }, undefined],
  ])('stores once what the CloudEvents SDK sends in %s', async (_, write, attributes, payload) => {
    const [post, event] = [await start(), paid(attributes)];
    expect([await post(write(event)), await post(write(event))]).toEqual([200, 200]);
    expect(seen).toEqual([expect.objectContaining({ payload, eventId: `%2Fbank#${event.id}` })]);
  });

  it('refuses a wrong signature', async () => {
    const post = await start();
    expect(await post(HTTP.structured(paid({ data: 1 })), 'another body')).toBe(401);
    expect(seen).toEqual([]);
  });

  it('keeps a malformed body as a dead letter, with no credentials', async () => {
    const post = await start();
    const body = `not JSON ${randomUUID()}`;
    expect(await post({ headers: { 'content-type': 'text/plain' }, body })).toBe(200);
    const { payload } = (await service.deadLetters('bank.webhook')).at(-1);
    expect(payload.body.toString()).toBe(body);
    expect(Object.keys(payload.headers).sort()).toEqual(['content-length', 'content-type']);
  });

  it('never answers 200 for a body that the server did not read', async () => {
    const post = await start({ withParser: false });
    const xml = { datacontenttype: 'application/xml', data: '<a/>' };
    for (const message of [HTTP.structured(paid({ data: 1 })), HTTP.binary(paid(xml))]) {
      expect(await post(message)).toBeGreaterThanOrEqual(400);
      expect(await post(message, '')).toBeGreaterThanOrEqual(400);
    }
    expect(seen).toEqual([]);
  });
});

describe('Inbox.receive', () => {
  const binary = (more?) => ({ ...HTTP.binary(paid({})).headers, ...more });

  it.each([
    ['no body', 'bank.webhook', {}],
    ['an empty body', 'bank.webhook', { body: Buffer.alloc(0) }],
    ['no body in binary mode', 'bank.webhook', { headers: binary() }],
    ['an empty body that had a length', 'bank.webhook', { body: '', headers: binary({ 'Content-Length': '3' }) }],
    ['no body for a route that parses', 'own-format', {}],
  ])('refuses %s, and stores nothing', async (_, route, message) => {
    const before = await service.outbox.find({});
    const receiving = service.inbox.receive(route, message);
    await expect(receiving).rejects.toThrow(InvalidMessageError);
    await expect(receiving).rejects.toThrow('useBodyParser');
    expect(await service.outbox.find({})).toHaveLength(before.length);
  });

  it.each([
    ['an empty body in binary mode', 'bank.webhook', { body: '', headers: binary() }],
    ['no body in binary mode, with a length of 0', 'bank.webhook', { headers: binary({ 'content-length': '0' }) }],
    ['an empty body for a route that parses', 'own-format', { body: '', id: 'ping' }],
  ])('takes %s', async (_, route, message) => {
    expect(await service.inbox.receive(route, message)).toMatchObject({ outcome: 'stored' });
    await service.outbox.drain();
  });

  it.each([
    ['"two words"', 'two words'],
    [String.raw`"a \"b\" \\ %C3%BC"`, 'a "b" \\ ü'],
    ['%22kept%22', '"kept"'],
    ['"a" and "b"', '"a" and "b"'],
  ])('reads the ce- header %s', async (subject, expected) => {
    const headers = binary({ 'ce-specversion': '"1.0"', 'ce-type': '"paid"', 'ce-subject': subject });
    await service.inbox.receive('bank.webhook', { body: '1', headers });
    await service.outbox.drain();
    expect(seen[0].headers['ce-subject']).toBe(expected);
  });
});
