import { OutboxHealthIndicator } from '@oncommit/console/terminus';
import { failure, ok, oncommit } from './command';
import { orderFlow, Paid } from './flows';
import { as, startShop } from './shop';
import { describeEachShop } from './stores';

/** What the application's own context says of every request, as a session's cookie would. */
let session: string | undefined;
const options = {
  transactions: { tenancy: { current: () => session } },
  module: { providers: [OutboxHealthIndicator] },
};
const LISTS = ['overview', 'deliveries', 'runs', 'runs?id=1', 'schedules', 'limits', 'tenants', 'refused'];

describeEachShop('tenants', options, (bed, isSql) => {
  let t, all, acme, dead: Record<string, string>;
  beforeAll(async () => {
    t = bed.t;
    [all, acme, dead] = [t.operator(), t.operator({ tenant: 'acme', access: true }), {}];
    for (const tenant of ['acme', 'globex']) {
      t.outage.error = `The server of ${tenant} is down`;
      await as(tenant, () => t.publish('mail.wanted', {}, { key: 'k' }));
      await t.place('1', tenant);
      dead[tenant] = (await t.outbox.find({ listener: 'mail', tenant }))[0].id;
      await t.scheduleReport('report', tenant);
      await t.text([tenant, tenant], tenant);
    }
    t.outage.error = undefined;
    await t.jam('globex-2', 'globex');
    await t.scheduleReport('globex-report', 'globex');
    await as('globex', () => t.submit('globex-3'));
    await as('globex', () => t.publish(Paid, { orderId: 'globex-3', cents: 1 }));
    await t.outbox.drain();
  });
  afterEach(() => void (session = undefined));

  it.each([undefined, 'globex'])('shows a confined operator only its own, in a session of %s', async (current) => {
    session = current;
    // The counts of all tenants are cached by now.
    for (const path of LISTS) await all.read(path);
    for (const path of LISTS) expect(JSON.stringify(await acme.read(path))).not.toContain('globex');
    expect(await acme.read('overview')).toMatchObject({
      dead: 1,
      functions: [{ stuck: 0 }, {}],
      schedules: { count: 1 },
    });
    expect(await acme.read('runs')).toMatchObject({ total: 1, functions: [{ waiting: 1, stuck: 0 }, {}] });
    expect((await acme.read('limits')).listeners).toMatchObject([{ waiting: [{ count: 1 }] }]);
    for (const path of [
      `delivery?id=${dead.globex}`,
      'run?function=checkout&id=globex-2',
      `run?function=checkout&id=${encodeURIComponent('\uFDD0globex\uFDD0globex-2')}`,
      'entity?workflow=order&id=globex-3',
    ]) {
      await acme.get(path).expect(404);
    }
    const { state } = await all.read('entity?workflow=order&id=globex-3&tenant=globex');
    for (const path of ['refused', `entities?workflow=order&state=${state}`]) {
      expect(JSON.stringify(await all.read(path))).toContain('globex-3');
      expect(JSON.stringify(await acme.read(path))).not.toContain('globex');
    }
    await acme.get('deliveries?tenant=globex').expect(403);
  });

  it("lets a confined operator change nothing of another's, nor what affects all", async () => {
    session = 'globex';
    const run = { function: 'checkout', id: 'globex-2' };
    for (const [path, body, status] of [
      ['retry', { ids: [dead.globex] }, 409],
      ['cancel', { ids: [dead.globex] }, 409],
      ['cancel?tenant=globex', { ids: [dead.globex] }, 403],
      ['cancel', { filter: { tenant: 'globex' } }, 400],
      ['restore', { ids: [dead.globex] }, 409],
      ['pause', { listener: 'mail' }, 403],
      ['resume', { listener: 'mail' }, 403],
      ['retry-run', run, 404],
      ['cancel-run', run, 404],
      ['signal-run', { ...run, event: 'cart.refused' }, 404],
      ['run-schedule', { id: 'globex-report' }, 404],
      ['run-schedule', { id: 'billing' }, 404],
      ['reset', { workflow: 'order', id: 'globex-3', state: 'draft', reason: 'x' }, 404],
    ] as const) {
      expect([path, (await acme.post(path, body)).status]).toEqual([path, status]);
    }
    expect((await t.outbox.get(dead.globex)).status).toBe('dead');
    expect((await t.engine.inspect(orderFlow, 'globex-3')).state).not.toBe('draft');
  });

  it("shows any other operator all tenants or the chosen one, whatever the session's", async () => {
    session = 'acme';
    expect(await all.read('overview')).toMatchObject({ dead: 2 });
    expect((await all.read('runs?id=1')).runs).toMatchObject([{ tenant: 'globex' }, { tenant: 'acme' }]);
    expect((await all.read('tenants')).tenants).toContainEqual(expect.objectContaining({ tenant: 'globex', dead: 1 }));
    expect(await all.read('runs?tenant=globex')).toMatchObject({ total: 2 });
    expect((await all.get('run?function=checkout&id=1').expect(404)).body.message).toMatch(/Name its tenant/);
    await all.get('runs?tenant=').expect(400);
    await all.post('cancel', { tenant: 'acme', filter: {} }).expect(400);

    const { schedules } = await all.read('schedules');
    for (const [at, { cursor }] of schedules.entries()) {
      expect((await all.read(`schedules?after=${cursor}`)).schedules).toEqual(schedules.slice(at + 1));
    }
    const indicator = t.app.get(OutboxHealthIndicator);
    const health = async (more?) => (await indicator.isHealthy('outbox', { requireRelay: false, ...more })).outbox;
    expect(await health()).toMatchObject({ dead: 2, stuck: 1 });
    expect(await health({ tenant: 'acme', maxDead: 1 })).toMatchObject({ status: 'up', dead: 1, stuck: 0 });
  });

  it("does not blame a tenant's dead delivery for one that has its key and no tenant", async () => {
    await t.publish('mail.wanted', {}, { key: 'k', delay: '1h' });
    const [{ id }] = await t.outbox.find({ listener: 'mail', tenant: null });
    const shown = JSON.stringify(await all.read(`delivery?id=${id}`));
    await t.outbox.cancel(id);
    expect(shown).toContain('It was delayed');
    expect(shown).not.toContain('Its key is held');
  });

  it("changes the chosen tenant's own, where another has the same id", async () => {
    await acme.post('cancel-run', { function: 'checkout', id: '1' }).expect(200);
    await all.post('run-schedule?tenant=acme', { id: 'report' }).expect(200);
    expect((await acme.post('retry', { filter: { listener: 'mail' } }).expect(200)).body.count).toBe(1);
    await t.outbox.drain();
    expect(t.done.splice(0).sort()).toEqual(['acme refund 1', 'acme report']);
    expect([await t.statusOf('1', 'globex'), (await t.outbox.get(dead.globex)).status]).toEqual(['waiting', 'dead']);
  });

  if (!isSql) return;
  it('gives the command --tenant', async () => {
    const command = (line) => oncommit(line, { env: bed.env });
    expect(await command('tenants')).toEqual(ok(/acme .*\nglobex /));
    expect(await command('list --status dead')).toEqual(ok(/ID +TENANT +STATUS[^]* globex +dead/));
    expect(JSON.parse((await command('status --tenant acme --json')).out)).toMatchObject({ dead: 0 });
    expect(await command(`cancel ${dead.globex} --tenant acme`)).toEqual(failure(1, /There is no delivery/));
    expect(await command('retry-run checkout globex-2')).toEqual(failure(1, /Name its tenant, such as "globex"/));
    expect(await command('retry-run checkout globex-2 --tenant globex')).toEqual(ok(/Retried/));
    expect(await command('run-schedule report --tenant globex')).toEqual(failure(1, /for the tenant "globex"\?/));
    expect(await command('run-schedule report --tenant globex -y')).toEqual(ok(/extra tick/));
    expect(await command('pause mail --tenant acme')).toEqual(failure(2, /pause takes no --tenant/));
    expect(await command(['list', '--tenant', ''])).toEqual(failure(2, /--tenant is empty/));
    await t.outbox.drain();
    expect(t.done.sort()).toEqual(['globex refund globex-2', 'globex report']);
  });
});

describe('what authorize answers', () => {
  let t;
  afterEach(() => t.close());

  it('opens the console only in the exact form of a confinement', async () => {
    t = await startShop(options);
    for (const answer of [
      { tenant: 'acme' },
      { access: true },
      { tenant: null, access: true },
      { tenant: '', access: true },
      { tenant: 7, access: true },
      { tenant: 'acme', access: false },
      { tenant: 'acme', access: 'yes' },
      { tenant: 'acme', access: true, name: 'a user' },
      'acme',
    ]) {
      await t.operator(answer).get('runs').expect(403);
    }
    const reader = t.operator({ tenant: 'acme', access: 'read-only' });
    await reader.get('runs').expect(200);
    await reader.post('retry', { filter: {} }).expect(403);
  });

  it('shows a confined operator nothing where the application has no tenancy', async () => {
    t = await startShop();
    const { body } = await t.operator({ tenant: 'acme', access: true }).get('deliveries').expect(500);
    expect(body).toEqual({ code: 'CONSOLE_SETUP', message: expect.stringMatching(/has no tenancy/) });
    await t.operator().get('deliveries?tenant=acme').expect(400);
  });
});
