import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { Test } from '@nestjs/testing';
import { TransactionalEventPublisher } from '@oncommit/core';
import { Outbox, OutboxModule } from '@oncommit/outbox';
import { TransactionalTester, TransactionalTestingModule } from '@oncommit/testing';
import { transformSync } from '@swc/core';
import swcOptions from '../support/swc-options.cjs';
import { blocksOf } from './blocks.cjs';

function recipe() {
  const page = readFileSync(join(__dirname, '../../docs/jobs.md'), 'utf8');
  const source = blocksOf(page).find(({ code }) => code.includes('class Webhooks')).code;
  const { code } = transformSync(source, { ...swcOptions, filename: 'example.ts', sourceMaps: false });
  return new Function('require', 'exports', `${code}\nreturn Webhooks;`)(require, {});
}

describe("the manual's recipe for calling webhooks", () => {
  let app, server, requests, answers;
  const advance = (duration) => app.get(TransactionalTester).advanceTime(duration);
  const stored = () => app.get(Outbox).find();

  /** Publishes one call. The endpoint gives these answers in turn, and then 200. */
  async function call(...script) {
    answers = script;
    const url = `http://127.0.0.1:${server.address().port}/hook`;
    await app.get(TransactionalEventPublisher).publish('webhook.call', { url, body: { paid: 7 } });
  }

  beforeEach(async () => {
    requests = [];
    server = createServer(async (request, response) => {
      const { method, headers } = request;
      requests.push({ method, key: headers['idempotency-key'], body: await text(request) });
      const [status, answerHeaders] = answers.shift() ?? [200];
      response.writeHead(status, { ...answerHeaders, connection: 'close' }).end('an answer');
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const imports = [TransactionalTestingModule.register(), OutboxModule.register({ relay: false })];
    app = await Test.createTestingModule({ imports, providers: [recipe()] }).compile();
    app.useLogger(false);
    await app.init();
  });
  afterEach(async () => {
    await app.close();
    await new Promise((resolve) => server.close(resolve));
  });

  it('outlasts more refusals than it has attempts, and sends one body with one key', async () => {
    await call(...Array(12).fill([429]), [500]);
    await advance('1h');
    expect(await stored()).toEqual([]);
    expect(requests).toEqual(Array(14).fill({ method: 'POST', key: requests[0].key, body: '{"paid":7}' }));
    expect(requests[0].key).toMatch(/^[\da-f-]{36}$/);
  });

  it.each([
    ['seconds', () => '600', 10],
    ['a date', () => new Date(Date.now() + 600_000).toUTCString(), 10],
    ['a year', () => '31536000', 60],
    ['nonsense', () => 'soon', 1],
  ])('waits for a Retry-After of %s', async (_, retryAfter, minutes) => {
    await call([429, { 'retry-after': retryAfter() }]);
    await advance(minutes * 60_000 - 30_000);
    expect(await stored()).toMatchObject([{ status: 'pending', attempts: 0 }]);
    await advance('1m');
    expect([requests.length, await stored()]).toEqual([2, []]);
  });

  it('takes a redirect for a failure, and stops at an endpoint that is gone', async () => {
    await call([302, { location: '/elsewhere' }], [410]);
    await advance('1h');
    expect(requests.map(({ method }) => method)).toEqual(['POST', 'POST']);
    expect(await stored()).toMatchObject([{ status: 'dead', attempts: 2, error: expect.stringContaining('gone') }]);
  });
});
