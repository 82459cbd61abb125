import { AsyncLocalStorage } from 'node:async_hooks';
import { channel } from 'node:diagnostics_channel';
import { Logger } from '@nestjs/common';
import { MemoryTransactionAdapter, TransactionContext, TransactionManager, WithTimeout } from '@oncommit/core';
import { currentFrame } from '@oncommit/core/internal';

const { withTenant } = TransactionContext;
const tenant = () => TransactionContext.tenant;
const managers: TransactionManager[] = [];
const open = (tenancy: any = {}, options = {}) => {
  managers.push(new TransactionManager({ adapters: new MemoryTransactionAdapter(), tenancy, ...options }));
  return managers.at(-1)!;
};
afterEach(() => managers.splice(0).forEach(({ runtime }) => runtime.stop()));

it.each([[''], ['x'.repeat(129)], [7], [undefined], [null], [{}], ['a\0'], ['a\nb'], ['\ud800'], ['a\ufdd0']])(
  'refuses %j as a tenant, from withTenant and from current',
  async (name: any) => {
    const work = jest.fn();
    expect(() => withTenant(name, work)).toThrow(/tenant's name is a string of 1 to 128/);
    if (name != null) await expect(open({ current: () => name }).run(work)).rejects.toThrow(/tenancy.current gave/);
    expect(work).not.toHaveBeenCalled();
  },
);

it('refuses wrong options, and a tenant in an application without tenancy', async () => {
  expect(() => open({ setings: () => ({}) })).toThrow(/setings/);
  expect(() => open({ onBegin: 'SET x' })).toThrow('tenancy.onBegin must be a function.');
  const mysql = Object.assign(new MemoryTransactionAdapter(), { dialect: 'mysql' });
  expect(() => open({ settings: () => ({}) }, { adapters: mysql })).toThrow(/is for PostgreSQL/);
  const plain = open({}, { tenancy: undefined });
  await expect(withTenant('a', () => plain.run(tenant))).rejects.toMatchObject({ code: 'TRANSACTION_SETUP' });
});

it('lets withTenant win over current, and keeps the tenant for work that outlives its context', async () => {
  const own = new AsyncLocalStorage<{ tenant?: string }>();
  const manager = open({ current: () => own.getStore()?.tenant });
  const seen: unknown[] = [];
  const store = { tenant: 'a' };
  const [bound, boundToNone] = [own.run(store, () => TransactionContext.bind(tenant)), TransactionContext.bind(tenant)];
  await own.run(store, () =>
    manager.run(() => {
      seen.push(tenant(), withTenant('b', tenant), own.exit(tenant));
      TransactionContext.getStore()!.afterCommit(() => seen.push(tenant(), TransactionContext.detach(tenant)));
      store.tenant = 'c';
    }),
  );
  expect(seen).toEqual(['a', 'b', 'a', 'a', 'a']);
  expect(own.run(store, () => [bound(), boundToNone()])).toEqual(['a', undefined]);
  expect(tenant()).toBeUndefined();
  own.disable();
});

it.each(['REQUIRED', 'NESTED', 'SUPPORTS', 'MANDATORY'] as const)(
  'refuses to join as %s under another tenant, and rolls nothing back for it',
  async (propagation) => {
    const manager = open();
    const join = (name) => withTenant(name, () => manager.run({ propagation }, tenant));
    const outer = async () => {
      await expect(join('b')).rejects.toThrow(/under the tenant "b".*Use REQUIRES_NEW/);
      expect(await withTenant('b', () => manager.run({ propagation: 'REQUIRES_NEW' }, tenant))).toBe('b');
      return tenant() && join('a');
    };
    expect(await withTenant('a', () => manager.run(outer))).toBe('a');
    expect(await manager.run(outer)).toBeUndefined();
  },
);

it('keeps the tenant of a method that schedules its own next call, and no growing chain of frames', async () => {
  const manager = open();
  const depth = (frame = currentFrame()) => (frame ? 1 + (frame.outer ? depth(frame.outer) : 0) : 0);
  const seen = await new Promise((resolve) => {
    const again = (left) =>
      manager.run(() => {
        if (left === 0) resolve([tenant(), depth()]);
        else setImmediate(() => (left % 3 ? again(left - 1) : withTenant('a', () => again(left - 1))));
      });
    void withTenant('a', () => again(50));
  });
  expect(seen).toEqual(['a', 2]);
});

it('leaves a timeout around withTenant in force', async () => {
  const manager = open();
  let late;
  class Service {
    @WithTimeout(1) slow() {
      const afterTimeout = async () => {
        await new Promise((resolve) => setTimeout(resolve, 20));
        return manager.run(() => TransactionContext.getStore()!.afterCommit(() => {}));
      };
      return (late = withTenant('a', afterTimeout));
    }
  }
  await expect(manager.bind(new Service()).slow()).rejects.toThrow(/1 ms/);
  await expect(late).rejects.toThrow(/1 ms/);
});

it('names the tenant in log lines and diagnostics', async () => {
  const [lines, tenants] = [[], []];
  const note = (message) => tenants.push(message.tenant);
  Logger.overrideLogger({ log: (line) => lines.push(line), error: (line) => lines.push(line), warn() {} });
  channel('oncommit:transaction').subscribe(note);
  const failLater = () => TransactionContext.getStore()!.afterCommit(() => Promise.reject(new Error('no')));
  await withTenant('a', () => open({}, { logging: true }).run(failLater));
  channel('oncommit:transaction').unsubscribe(note);
  expect(tenants).toEqual(['a', 'a']);
  expect(lines).toEqual(Array(3).fill(expect.stringContaining('for the tenant "a"')));
});
