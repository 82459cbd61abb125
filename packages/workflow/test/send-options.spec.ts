import { Injectable, Logger } from '@nestjs/common';
import { AfterEnter, createMachine, defineWorkflow, WorkflowGuard } from '@oncommit/workflow';
import { StateColumn, typeOrmStore } from '@oncommit/workflow/typeorm';
import * as orm from 'typeorm';
import { Order, provide, startApp } from './support/app';
import { describeEachBackend, summarise } from './support/backends';

const run = ({ entity, payload }) => payload?.(entity);
const flow = defineWorkflow({
  name: 'payout',
  initial: 'new',
  states: { new: {}, sent: {}, failed: { enter: ({ error }: any) => error.inHook?.() } },
  transitions: [
    { from: ['new', 'failed'], on: 'send', to: 'sent', action: run, onError: 'failed' },
    { from: 'new', on: 'touch', action: run },
  ],
});
const failure = new Error('The bank is down');
const failWith = (error) => (entity) => {
  entity.cents = 1;
  throw error;
};

@Injectable()
class Compliance {
  @WorkflowGuard(flow, { on: 'send' }) hasItems({ entity }) {
    return entity.items > 0 || 'empty';
  }
  @AfterEnter(flow, 'sent') count({ entity }) {
    entity.items++;
  }
}

describeEachBackend('send with onError', (app) => {
  const send = (id, event, action, options = {}) =>
    app.engine.send(flow, id, event, action, { onError: true, ...options });

  it('undoes the step, moves the entity, throws the error, and leaves the key free', async () => {
    const id = await app.addOrder();
    await expect(send(id, 'send', failWith(failure), { idempotencyKey: 1 })).rejects.toBe(failure);
    expect(await app.order(id)).toMatchObject({ status: 'failed', cents: 0 });
    expect((await send(id, 'send', undefined, { idempotencyKey: 1 })).outcome).toBe('applied');
    expect(summarise(await app.engine.history(flow, id))).toEqual(['new>failed failed', 'failed>sent applied']);
  });

  it('only throws without the option, or without an onError state', async () => {
    const id = await app.addOrder();
    await expect(send(id, 'send', failWith(failure), { onError: false })).rejects.toBe(failure);
    await expect(send(id, 'touch', failWith(failure))).rejects.toBe(failure);
    await expect(send(id, 'send', undefined, { onError: 'failed' })).rejects.toThrow('true or false');
    expect((await app.order(id)).status).toBe(null);
  });

  it('throws both errors if the move fails too', async () => {
    const error = Object.assign(new Error('first'), { inHook: () => Promise.reject(failure) });
    await expect(send(await app.addOrder(), 'send', failWith(error))).rejects.toMatchObject({
      errors: [error, failure],
    });
  });

  it("runs other providers' guards and hooks on an object that is not stored", async () => {
    const subject: any = { items: 0 };
    const machine = await app.engine.createMachine(flow, { subject });
    expect((await machine.send('send')).reasons).toEqual(['empty']);
    subject.items = 1;
    await expect(machine.send('send', failWith(failure), { onError: true })).rejects.toBe(failure);
    expect(subject).toEqual({ items: 1, status: 'failed' });
    await machine.send('send');
    expect(subject).toEqual({ items: 2, status: 'sent' });
    await expect(app.engine.createMachine(flow, {})).rejects.toThrow('subject');
  });

  if (app.dialect === 'sqlite') {
    it('warns once of a field that the entity lacks', async () => {
      const warn = jest.spyOn(Logger.prototype, 'warn');
      for (const cents of [1, 2]) await app.engine.start(flow, { cents, itemz: 2 });
      expect(warn.mock.calls).toEqual([[expect.stringContaining('"itemz", which Order does not have')]]);
      warn.mockRestore();
    });

    it('refuses to keep the state in a field that is not meant for it', async () => {
      @orm.Entity()
      class Invoice {
        @orm.PrimaryColumn({ type: Number }) id: number;
        @StateColumn(flow) status: string;
        @orm.Column({ type: 'varchar' }) card: string;
      }
      const Plain = new orm.EntitySchema<any>({
        name: 'plain',
        columns: { id: { type: Number, primary: true }, cents: { type: Number } },
      });
      const typeOrm = { entities: [Order, Invoice, Plain], synchronize: false };
      const startWith = (store) => startApp(app.db, () => [provide(flow, { store })], { typeOrm });
      await expect(startWith(typeOrmStore(Invoice, 'card'))).rejects.toThrow('its @StateColumn is "status"');
      await expect(startWith(typeOrmStore(Plain, 'cents'))).rejects.toThrow('a Number column');
    });
  }

  return { providers: (store) => [provide(flow, { store: store() }), Compliance] };
});

describe('advance at a fork', () => {
  const machineOf = (...edges) =>
    createMachine(
      defineWorkflow({
        name: 'fork',
        initial: 'start',
        states: Object.fromEntries(edges.flatMap((edge) => edge.split('>')).map((name) => [name, {}])),
        transitions: edges.map((edge) => ({ from: edge.split('>')[0], to: edge.split('>')[1], advance: true })),
      }),
      { history: true },
    );
  const path = async (machine, options?) => {
    await machine.advance(options);
    return machine.history.map(({ to }) => to).join(' ');
  };

  it('takes the first branch, or the one that leads to the target', async () => {
    expect(await path(machineOf('start>left', 'start>right'))).toBe('left');
    expect(await path(machineOf('start>left', 'start>right', 'right>end'), { to: 'end' })).toBe('right end');
  });

  it('does not skip an earlier branch that leads there too, but never turns back', async () => {
    expect(await path(machineOf('start>review', 'start>end', 'review>end'), { to: 'end' })).toBe('review end');
    expect(await path(machineOf('start>left', 'left>start', 'start>end'), { to: 'end' })).toBe('end');
    expect(await path(machineOf('start>left', 'left>start', 'start>end', 'left>end'), { to: 'end' })).toBe('left end');
  });

  it('refuses the same branch twice', () => {
    expect(() => machineOf('start>left', 'start>left')).toThrow('ambiguous');
  });
});
