import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { Readable } from 'node:stream';
import { finished, pipeline } from 'node:stream/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Controller, Get, Res, UnauthorizedException } from '@nestjs/common';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { Test } from '@nestjs/testing';
import { Transactional, TransactionalModule, TransactionContext } from '@oncommit/core';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { createDatabase } from '@test/support/databases';
import { describeWith } from '@test/support/servers';
import { latch, until } from '@test/support/waiting';
import { DataSource } from 'typeorm';

let route;

@Controller()
class Routes {
  @Get('plain') @Transactional() plain(@Res() response) {
    return route(response);
  }
  @Transactional({ rollbackOnError: false }) @Get('tolerant') async tolerant(@Res() response) {
    return route(response);
  }
  @Get('retried') @Transactional({ retry: { initialDelay: 0, retryOn: () => true } }) async retried(@Res() response) {
    return route(response);
  }
}

describeWith('postgres', 'a @Transactional route that answers through @Res()', () => {
  let database, dataSource;
  beforeAll(async () => {
    database = await createDatabase('postgres');
    await database.query('CREATE TABLE seat (name text UNIQUE DEFERRABLE INITIALLY DEFERRED)');
    dataSource = await new DataSource(database.typeOrm).initialize();
  });
  beforeEach(() => database.query(`DELETE FROM seat; INSERT INTO seat VALUES ('taken')`));
  afterAll(() => dataSource.destroy().finally(database.drop));

  /** Booking 'taken' fails only at COMMIT. */
  const book = (name) => dataSource.query('INSERT INTO seat VALUES ($1)', [name]);
  const seats = async () => (await database.query('SELECT name FROM seat')).length;
  const store = () => TransactionContext.getStore()!;

  describe.each([
    ['Express', ExpressAdapter],
    ['Fastify', FastifyAdapter],
  ])('on %s', (platform, Adapter: any) => {
    const isExpress = platform === 'Express';
    const raw = (response) => (isExpress ? response : response.hijack().raw);
    const stream = (response, source) => (isExpress ? void source.pipe(response) : void response.send(source));
    let app, url;
    let hooked: number[];
    let hookDelay: () => Promise<unknown>;
    beforeAll(async () => {
      const imports = [TransactionalModule.register({ adapters: new TypeOrmTransactionAdapter(dataSource) })];
      const module = await Test.createTestingModule({ imports, controllers: [Routes] }).compile();
      app = module.createNestApplication(new Adapter(), { logger: false, forceCloseConnections: true });
      const slowHook = async (_request, reply) => void (hooked.push(reply.statusCode), await hookDelay());
      if (!isExpress) app.getHttpAdapter().getInstance().addHook('onSend', slowHook);
      url = await app.listen(0, '127.0.0.1').then(() => app.getUrl());
    });
    beforeEach(() => void ((hooked = []), (hookDelay = nextTurn)));
    afterAll(() => app.close());
    const get = (path = 'plain') => fetch(`${url}/${path}`, { redirect: 'manual' });

    describe.each<[string, number, (response) => unknown]>([
      ['send', 201, (response) => void response.status(201).header('x-seat', '7').send({ ok: true })],
      ['send, returned', 201, (response) => response.status(201).header('x-seat', '7').send({ ok: true })],
      [
        'send, with more work after it',
        201,
        async (response) => {
          await response.status(201).header('x-seat', '7').send({ ok: true });
          await dataSource.query('SELECT 1');
          response.status(418);
        },
      ],
      ['redirect', 302, (response) => void response.header('x-seat', '7').status(302).redirect('/seat')],
      [
        "Node's own methods",
        201,
        (response) => {
          raw(response).writeHead(201, { 'x-seat': '7' }).write('o');
          return new Promise((resolve) => raw(response).end('k', resolve));
        },
      ],
    ])('with %s', (_, status, answer) => {
      it('sends its answer once the work is stored', async () => {
        let leftEarly;
        route = async (response) => {
          const { socket } = response.raw ?? response;
          const { bytesWritten } = socket;
          await book('free');
          store().beforeCommit(() => book('late').then(() => (leftEarly = socket.bytesWritten > bytesWritten)));
          return answer(response);
        };
        const response = await get();
        expect([await seats(), leftEarly]).toEqual([3, false]);
        expect([response.status, response.headers.get('x-seat')]).toEqual([status, '7']);
        await response.text();
        expect(hooked.length).toBeLessThan(2);
      });

      it('sends an error, with none of its headers, when COMMIT fails', async () => {
        route = (response) => book('taken').then(() => answer(response));
        const response = await get();
        expect([response.status, response.headers.get('x-seat'), await seats()]).toEqual([500, null, 1]);
        expect(await response.text()).not.toMatch(/ok/);
        expect(hooked.filter((status) => status !== 500)).toEqual([]);
      });
    });

    it('sends an error when it is synchronous and its transaction fails', async () => {
      route = (response) => void (store().beforeCommit(() => book('taken')), response.send('ok'));
      expect((await get()).status).toBe(500);
    });

    it('sends an error when it throws after answering, unless the answer was an error or the work commits', async () => {
      const statuses: number[] = [];
      for (const [path, status] of [
        ['plain', 200],
        ['plain', 409],
        ['tolerant', 202],
      ]) {
        route = async (response) => Promise.reject(new Error(`after ${response.status(status).send('') && status}`));
        statuses.push((await get(path as string)).status);
      }
      expect(statuses).toEqual([500, 409, 202]);
    });

    it('keeps the headers that it set for its own error, and drops those that it set for a failed commit', async () => {
      const headerAfter = async (end) => {
        route = async (response) => (response.header('x-seat', '7'), end());
        return (await get()).headers.get('x-seat');
      };
      expect(await headerAfter(() => Promise.reject(new UnauthorizedException()))).toBe('7');
      expect(await headerAfter(() => book('taken'))).toBe(null);
    });

    it('may fill a buffer again once its write has called back', async () => {
      route = async (response) => {
        const buffer = Buffer.alloc(1);
        for (const letter of 'ok') await new Promise((resolve) => raw(response).write(buffer.fill(letter), resolve));
        raw(response).end();
      };
      expect(await (await get()).text()).toBe('ok');
    });

    it('sends only the answer of the attempt that commits', async () => {
      const names = ['taken', 'free'];
      route = (response) => book(names[0]).then(() => void response.send(names.shift()));
      expect(await (await get('retried')).text()).toBe('free');
    });

    it('sees that it has answered', async () => {
      route = async (response) => {
        response.send('first');
        if (!(isExpress ? response.headersSent : response.sent)) throw new Error('no answer yet');
      };
      expect(await (await get()).text()).toBe('first');
    });

    it('is not left waiting for its own answer to finish', async () => {
      route = (response) => book('free').then(() => finished(raw(response).end('ok')));
      expect([await (await get()).text(), await seats()]).toEqual(['ok', 2]);
    });

    it('streams a download that it waits for, while its transaction is open', async () => {
      const received = latch();
      async function* lines() {
        yield 'first';
        await received.opened;
        yield `, then ${(await dataSource.query('SELECT count(*) FROM seat'))[0].count}`;
      }
      route = async (response) => {
        await book('free');
        await (isExpress ? pipeline(lines, response) : response.send(Readable.from(lines())));
      };
      const body = (await get()).text();
      received.open();
      expect(await body).toBe('first, then 2');
    });

    it('streams a short download that it waits for', async () => {
      route = (response) => pipeline(Readable.from(['a', 'b']), raw(response));
      expect(await (await get()).text()).toBe('ab');
    });

    it.each([1, 100])('never completes a download of %d chunks that it waits for, when COMMIT fails', async (count) => {
      route = async (response) => {
        await book('taken');
        const source = Readable.from(Array(count).fill('x'.repeat(1000)));
        await (isExpress ? pipeline(source, response) : response.send(source));
      };
      const outcome = get().then((response) => response.text().then(() => response.status));
      expect([500, 'cut off']).toContain(await outcome.catch(() => 'cut off'));
    });

    it('streams a long download from the transaction, for which the commit waits', async () => {
      route = async (response) => {
        const rows = await store().transaction.stream(`SELECT repeat('x', 1000) AS line FROM generate_series(1, 3000)`);
        stream(
          response,
          rows.map(({ line }) => line),
        );
      };
      expect(await (await get()).text()).toHaveLength(3_000_000);
    });

    it('sends an error in place of a stream that has not begun to flow', async () => {
      route = async (response) => {
        await book('taken');
        const source = Readable.from(['o', 'k']);
        store().beforeCommit(() => once(source, 'end'));
        stream(response, source);
      };
      expect((await get()).status).toBe(500);
    });

    if (!isExpress) {
      it('cuts off a stream that is still in a hook when COMMIT fails', async () => {
        const source = Readable.from(['o', 'k']);
        const failed = latch();
        hookDelay = () => failed.opened.then(() => nextTurn());
        route = (response) => book('taken').then(() => (store().afterRollback(failed.open), stream(response, source)));
        await expect(get()).rejects.toThrow();
        await until(() => source.destroyed);
      });
    }

    it('cuts off a stream that is under way when COMMIT fails', async () => {
      const received = latch();
      route = async (response) => {
        await book('taken');
        raw(response).write('first');
        await received.opened;
        raw(response).end('last');
      };
      const response = await get();
      received.open();
      await expect(response.text()).rejects.toThrow();
    });

    it("is called back by its request's stream outside the transaction, unless it binds the callback", async () => {
      const seen = {};
      const reading = latch();
      route = async (response) => {
        const request = isExpress ? response.req : response.request.raw;
        const note = (name) => () => (seen[name] = TransactionContext.getStore() !== undefined);
        request.on('data', note('plain')).on('data', TransactionContext.bind(note('bound')));
        setImmediate(reading.open);
        await finished(request);
        response.send('ok');
      };
      const upload = httpRequest(`${url}/plain`, { headers: { 'content-length': 1 }, agent: false });
      upload.flushHeaders();
      await reading.opened;
      const [answer] = await once(upload.end('x'), 'response');
      await finished(answer.resume());
      expect(seen).toEqual({ plain: false, bound: true });
    });

    it('leaves the stand-in of a unit test alone', async () => {
      route = (response) => void response.send('ok');
      const send = jest.fn();
      app.get(Routes).plain({ send });
      expect(send).toHaveBeenCalledWith('ok');
    });
  });
});
