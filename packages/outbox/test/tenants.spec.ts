import { NonRetryableError, TransactionContext } from '@oncommit/core';
import { deadLetterOf, Idempotent, outboxSchemaSql } from '@oncommit/outbox';
import { describeWith } from '@test/support/servers';
import { until } from '@test/support/waiting';
import { range, useBed } from './bed';

const { withTenant } = TransactionContext;
const under = (tenant, work) => (tenant === undefined ? work() : withTenant(tenant, work));
const here = () => TransactionContext.tenant;

for (const kind of ['postgres', 'mysql', 'sqlite', 'memory']) {
  const declare = kind === 'memory' ? describe : (name, body) => describeWith(kind, name, body);
  declare(`tenants in the outbox on ${kind}`, () => {
    const bed = useBed(kind);
    const open = (tenancy = {}, options = {}) => bed.open({ transactions: { tenancy }, ...options });
    afterEach(async () => {
      for (const table of ['schedules', 'idempotency_keys']) await bed.database?.query(`DELETE FROM oncommit_${table}`);
      // The next test may start from before `tenancy`.
      await bed.database?.query(`UPDATE oncommit_versions SET version = 3 WHERE component = 'outbox'`);
    });

    it('keeps ids and keys apart, whatever the names, and restores each tenant', async () => {
      const app = await open(
        {},
        { context: { capture: () => 'captured', restore: (value, run) => (seen.add(value), run()) } },
      );
      const seen = new Set();
      await app.outbox.listen('e', { id: 'l' }, (payload, { key, tenant }) => {
        if (payload === 'dead') throw new NonRetryableError('no');
        seen.add(`${here()} ${tenant} ${key} ${payload}`);
      });
      await withTenant('a', () => app.publish('e', 'dead', { key: 'bc' }));
      const pairs = [
        ['a', 'bc'],
        ['ab', 'c'],
        ['A', 'bc'],
        ["é'%_\\😀", 'bc'],
        [undefined, 'bc'],
      ];
      for (const [tenant, key] of pairs) {
        const publish = async () => (await app.publish('e', 'x', { id: key, key })).duplicate;
        expect([await under(tenant, publish), await under(tenant, publish)]).toEqual([false, true]);
      }
      await app.outbox.drain();
      const others = pairs.slice(1).map(([tenant, key]) => `${tenant} ${tenant} ${key} x`);
      expect(seen).toEqual(new Set(['captured', ...others]));
      expect(bed.logs).toEqual([expect.stringContaining('for the tenant "a"')]);
      await expect(app.publish('e', 'x', { key: '\ufdd0a\ufdd0bc' })).rejects.toThrow(/U\+FDD0/);
      await expect(withTenant('a', () => app.publish('e', 'x', { key: '😀'.repeat(255) }))).rejects.toThrow(/1020/);
    });

    it('shows and changes only its own under a tenant, and all with none', async () => {
      const app = await open();
      const { outbox } = app;
      await app.collect('e');
      for (const tenant of ['a', 'A', 'ab', undefined]) await under(tenant, () => app.publish('e', 1, { key: 'k' }));
      await withTenant('a', () => app.publish('e', 1, { key: 'kk' }));
      const found = async (filter) =>
        (await outbox.find(filter)).map(({ tenant, key }) => `${tenant}/${key}`).reverse();
      expect(await found({ key: 'k' })).toEqual(['a/k', 'A/k', 'ab/k', 'undefined/k']);
      expect(await found({ tenant: 'a' })).toEqual(['a/k', 'a/kk']);
      expect(await found({ tenant: null })).toEqual(['undefined/k']);
      await expect(found({ tenant: '' })).rejects.toThrow(/is empty/);

      const [{ id: theirs }] = await outbox.find({ tenant: 'ab' });
      await withTenant('a', async () => {
        expect(await found({ listener: 'collector', key: 'k', status: 'pending' })).toEqual(['a/k']);
        expect([await found({ tenant: 'ab' }), await found({ tenant: null })]).toEqual([[], []]);
        expect([await outbox.get(theirs), await outbox.cancel(theirs)]).toEqual([undefined, false]);
        expect([await outbox.cancelAll({}), await outbox.purge()]).toEqual([2, 2]);
        await expect(outbox.pause('collector')).rejects.toThrow(/serves all tenants/);
      });
      expect(await found({ status: 'pending' })).toEqual(['A/k', 'ab/k', 'undefined/k']);
    });

    it('counts only its own under a tenant, and each tenant for an operator', async () => {
      const before = await bed.open();
      await before.collect('e');
      await before.publishAll('e', ['old', 'old']);
      await before.close();
      const app = await open({}, { keepCompleted: '1h', context: { capture: () => 'x', restore: (_, run) => run() } });
      const { outbox } = app;
      await outbox.listen('e', { id: 'collector' }, (payload) => {
        if (payload === 'dead') throw new NonRetryableError('no');
      });
      const odd = "é'%_\\😀".padEnd(128, '€');
      await withTenant('a', () => app.publishAll('e', ['done', 'dead', 'behind'], () => ({ key: 'k' })));
      await withTenant('ab', () => app.publish('e', 'dead'));
      await outbox.drain();
      await withTenant('a', () => app.publish('e', 'timer', { delay: '1h' }));
      for (const tenant of ['A', odd, undefined]) await under(tenant, () => app.publish('e', 'due'));

      const nothing = { pending: 0, delayed: 0, running: 0, completed: 0, dead: 0, cancelled: 0, blockedKeys: 0 };
      const ofA = { ...nothing, pending: 2, delayed: 1, completed: 1, dead: 1, blockedKeys: 1 };
      const due = { ...nothing, pending: 1 };
      const own = await withTenant('a', () => outbox.stats({ perTenant: true }));
      expect(own).toMatchObject({ ...ofA, listeners: [ofA], tenants: [{ tenant: 'a', ...ofA }] });
      expect(own).not.toHaveProperty('unadopted');
      expect(await withTenant('a', () => outbox.stats({ tenant: 'ab' }))).toMatchObject({ ...nothing, oldestAge: 0 });
      expect(await outbox.stats({ tenant: 'a' })).toMatchObject(ofA);
      expect(await outbox.stats({ tenant: odd })).toMatchObject(due);
      expect(await outbox.stats({ tenant: null })).toMatchObject(due);
      expect(await outbox.stats({ perTenant: true })).toMatchObject({
        pending: 7,
        unadopted: 2,
        listeners: [{ pending: 7, dead: 2, unadopted: 2 }],
        tenants: [
          { tenant: null, ...due },
          { tenant: 'A', ...due },
          { tenant: 'a', ...ofA },
          { tenant: 'ab', ...nothing, dead: 1, oldestAge: 0 },
          { tenant: odd, ...due },
        ],
      });
      await expect(outbox.stats({ tenant: '' })).rejects.toThrow(/is empty/);
      await expect(outbox.stats({ tenat: 'a' } as object)).rejects.toThrow(/tenat/);
    });

    bed.itWithSql('counts the same before and after the indexes are added to tables that are in use', async () => {
      const tables = { tablePrefix: 'late_' };
      for (const statement of outboxSchemaSql(kind as 'sqlite', { ...tables, to: 4 }))
        await bed.database.query(statement);
      const app = await open({}, { ...tables, migrate: false });
      expect(bed.logs).toEqual(kind === 'postgres' ? [] : [expect.stringContaining('migrate --print --missing')]);
      await app.collect('e');
      await withTenant('a', () => app.publishAll('e', ['5h', '5h', 0, 0], (delay) => ({ delay })));
      const [last, , , timer] = await app.outbox.find();
      await app.outbox.cancel(last.id).then(() => app.outbox.purge());
      await app.outbox.retry(timer.id);

      const figuresOf = async ({ outbox, engine }) => {
        await engine.advanceTime('1h');
        const all = [await outbox.stats(), await outbox.stats({ tenant: 'a' })];
        all.push(...(await outbox.stats({ perTenant: true })).tenants);
        return all.map(({ pending, delayed, oldestAge }) => [pending, delayed, Math.round(oldestAge / 3_600_000)]);
      };
      expect(await figuresOf(app)).toEqual(Array(3).fill([3, 1, 1]));
      await app.close();
      const migrated = await open({}, tables);
      expect(await figuresOf(migrated)).toEqual(Array(3).fill([3, 1, 1]));
      await migrated.publish('e');
      expect(Number((await migrated.outbox.find())[0].id)).toBeGreaterThan(Number(last.id));
    });

    it.each([
      ['no limit', {}],
      ['a limit that tenants share', { limit: { concurrency: 2, by: 'account' } }],
    ])('drains only its own under a tenant, with %s', async (_, options) => {
      const app = await open();
      const { outbox } = app;
      const seen = await app.collect('e', options);
      for (const tenant of ['ab', 'a', 'b', 'c', undefined]) {
        const payloads = range(4).map((n) => ({ tenant, account: n % 2 }));
        await under(tenant, () => app.publishAll('e', payloads));
      }
      const delivered = () => seen.splice(0).map(({ tenant }) => tenant);
      const four = { completed: 4, failed: 0, timedOut: false };

      expect(await withTenant('a', () => outbox.drain({ tenant: 'b' }))).toMatchObject({ completed: 0 });
      expect(await withTenant('a', () => outbox.drain())).toEqual(four);
      expect(delivered()).toEqual(Array(4).fill('a'));
      expect(await Promise.all([outbox.drain({ tenant: 'b' }), outbox.drain({ tenant: null })])).toEqual([four, four]);
      expect(new Set(delivered())).toEqual(new Set(['b', undefined]));
      await outbox.pause('collector');
      expect(await outbox.drain({ tenant: 'c' })).toMatchObject({ completed: 0 });
      await outbox.resume('collector');
      const both = await Promise.all([outbox.drain({ tenant: 'c' }), outbox.drain()]);
      expect(both).toEqual([four, { ...four, completed: 8 }]);
    });

    it('never mixes tenants in a group commit, or in a debounce', async () => {
      const app = await open();
      const groups = new Map();
      await app.outbox.listen('e', { id: 'grouped', groupCommit: 10, concurrency: 1 }, (payload) => {
        const members = TransactionContext.getStore()!.local('members', () => []);
        members.push(payload.tenant);
        groups.set(members, here());
      });
      const last = await app.collect('e', { key: 'id', debounce: '1m' });
      for (const n of range(12)) {
        const tenant = 'abc'[n % 3];
        await withTenant(tenant, () => app.publish('e', { id: 1, tenant, n }));
      }
      await app.outbox.drain();
      await app.advance('2m');
      for (const [members, tenant] of groups) expect(new Set(members)).toEqual(new Set([tenant]));
      expect([...groups.keys()].flat()).toHaveLength(12);
      expect(groups.size).toBeLessThan(12);
      expect(last.map(({ n }) => n).sort()).toEqual([10, 11, 9]);
    });

    it('gives each tenant a limit of its own, and its turn', async () => {
      const app = await open();
      const rate = { max: 2, per: '1h' };
      const each = await app.collect('e', { id: 'each', limit: { rate, perTenant: true } });
      const eachValue = await app.collect('e', { id: 'value', limit: { rate, perTenant: true, by: 'account' } });
      const inTurn = await app.collect('e', { id: 'turns', concurrency: 1, limit: { perTenant: true } });
      for (const [tenant, count] of [
        ['a', 60],
        ['b', 6],
      ] as const) {
        await withTenant(tenant, () =>
          app.publishAll(
            'e',
            range(count).map((n) => ({ tenant, account: n % 2 })),
          ),
        );
      }
      await app.outbox.drain();
      const tenantsOf = (payloads) => payloads.map(({ tenant }) => tenant);
      expect(tenantsOf(each).sort().join('')).toBe('aabb');
      expect(tenantsOf(eachValue).sort().join('')).toBe('aaaabbbb');
      expect(tenantsOf(inTurn).slice(0, 20)).toContain('b');
    });

    it('refuses perTenant without tenancy', async () => {
      const app = await bed.open();
      await expect(app.collect('e', { limit: { perTenant: true } })).rejects.toThrow(/has no tenancy/);
    });

    it('publishes a dead letter under the tenant of its delivery', async () => {
      const app = await open();
      const letters = [];
      await app.outbox.listen('e', { id: 'l' }, () => Promise.reject(new NonRetryableError('no')));
      await app.outbox.listen(deadLetterOf('l'), { id: 'letters', key: 'payload' }, (_, { key }) =>
        letters.push([here(), key]),
      );
      await withTenant('a', () => app.publish('e', 'k'));
      await app.outbox.drain();
      expect(letters).toEqual([['a', 'k']]);
    });

    it('keeps idempotency keys apart, and honours those from before for every tenant', async () => {
      class Charges {
        @Idempotent({ key: (id) => id }) async charge(_id) {
          return here() ?? 'none';
        }
      }
      const before = await bed.open();
      await before.manager.bind(new Charges()).charge('old');
      await before.close();
      const charges = (await open()).manager.bind(new Charges());
      const charge = (tenant, id) => under(tenant, () => charges.charge(id));
      expect([await charge(undefined, 1), await charge('a', 1), await charge('b', 1)]).toEqual(['none', 'a', 'b']);
      expect([await charge('a', 'old'), await charge('b', 'old')]).toEqual(['none', 'none']);
    });

    it('keeps schedules apart, and ticks under their tenant', async () => {
      const app = await open();
      const { outbox } = app;
      const ticks = [];
      await outbox.listen('report', { id: 'l' }, (payload, { key }) => ticks.push(`${here()} ${payload} ${key}`));
      for (const tenant of ['a', 'b', 'c', undefined]) {
        await under(tenant, () =>
          outbox.schedule({ id: 'daily', cron: '0 0 * * *', event: 'report', payload: `${tenant}`, overlap: 'skip' }),
        );
      }
      expect(await withTenant('c', () => outbox.unschedule('daily'))).toBe(true);
      const listed = async (options?) => (await outbox.schedules(options)).map(({ tenant, id }) => `${tenant}/${id}`);
      expect(await withTenant('a', listed)).toEqual(['a/daily']);
      expect(await listed({ tenant: null })).toEqual(['undefined/daily']);
      expect(await listed({ after: (await outbox.schedules({ limit: 1 }))[0] })).toEqual([
        'b/daily',
        'undefined/daily',
      ]);
      await app.advance('1d');
      expect(ticks.sort()).toEqual(['a a daily', 'b b daily', 'undefined undefined daily']);
    });

    it('lets what was stored before wait until adopt answers, and keeps its order', async () => {
      const before = await bed.open();
      await before.collect('e');
      await before.publishAll(
        'e',
        range(150).map((n) => ({ n, owner: 'a' })),
        () => ({ key: 'k' }),
      );
      await before.publishAll('e', [{ n: 0, owner: null }, { n: 0 }, { n: 0, owner: '' }]);
      await before.outbox.schedule({ id: 's', cron: '0 0 * * *', event: 'e', payload: { n: 'tick', owner: 'a' } });
      await before.close();

      let fallback;
      const app = await open({ adopt: ({ payload }) => fallback ?? payload.owner }, { relay: false });
      const seen = [];
      await app.outbox.listen('e', { id: 'collector' }, ({ n }) => seen.push(`${here()} ${n}`));
      await withTenant('a', () => app.publish('e', { n: 150 }, { key: 'k', priority: 9 }));
      await app.outbox.drain();
      expect(seen.filter((line) => line.startsWith('a'))).toEqual(range(151).map((n) => `a ${n}`));
      expect(seen.filter((line) => !line.startsWith('a'))).toEqual(['undefined 0']);
      const waiting = { status: 'pending', attempts: 0, unadopted: true };
      expect(await app.outbox.find({ listener: 'collector' })).toMatchObject([waiting, waiting]);
      expect(bed.logs.join()).toMatch(/tenancy.adopt failed.*has no tenant yet/);

      [fallback, seen.length] = ['b', 0];
      await app.advance('1d');
      await until(async () => (await app.advance('1s'), seen.length === 3));
      expect(seen.sort()).toEqual(['a tick', 'b 0', 'b 0']);
    });

    bed.itAcrossInstances("leaves a tenant's delivery to an instance that has tenancy", async () => {
      const [plain, app] = [await bed.open(), await open()];
      const [early, late] = [await plain.collect('e'), await app.collect('e')];
      await withTenant('a', () => app.publish('e', 1));
      await plain.outbox.drain();
      await app.advance('1m');
      expect([early, late]).toEqual([[], [1]]);
    });
  });
}
