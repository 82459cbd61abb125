// A random function must end the same way, with the same effects, wherever a crash falls.
import { defineDurableFunction, trigger } from '@oncommit/durable';
import { durableOn } from '@oncommit/durable/internal';
import { describeEachDialect } from '@test/support/databases';
import fc from 'fast-check';
import { fail, ONCE, range, useBed } from './support/bed';

const Child = defineDurableFunction<any, any>('child');
const MOST_NODES = 20;

const tagged = (type, fields = {}) => fc.record({ type: fc.constant(type), ...fields });
const step = (...behaviours) =>
  tagged('step', {
    kind: fc.constantFrom('step', 'transaction'),
    behaviour: fc.constantFrom(...behaviours),
    hasUndo: fc.boolean(),
  });

// A parallel branch is one step, or begins with a sleep that no other has. So timing decides no race that shows.
const { program } = fc.letrec((tie) => {
  const list = (item, minLength) => fc.array(item, { minLength, maxLength: 3 });
  const later = tagged('later', { nodes: list(tie('node'), 0) });
  return {
    program: fc.array(tie('node'), { minLength: 2, maxLength: 5 }),
    node: fc.oneof(
      { maxDepth: 2 },
      { weight: 4, arbitrary: step('works', 'works', 'works', 'flaky', 'fails') },
      tagged('sleep'),
      tagged('child'),
      tagged('throw'),
      { weight: 2, arbitrary: tagged('wait', { signal: fc.constantFrom('early', 'late', 'never') }) },
      { weight: 2, arbitrary: tagged('all', { nodes: list(fc.oneof(step('works', 'works', 'fails'), later), 2) }) },
      { weight: 2, arbitrary: tagged('race', { nodes: list(fc.oneof(step('works'), later), 2) }) },
      { weight: 2, arbitrary: tagged('try', { nodes: list(tie('node'), 1) }) },
    ),
  };
});

const flatten = (nodes) => nodes.flatMap((node) => [node, ...flatten(node.nodes ?? [])]);

/** Each node's time is another power of two, so no two sums of them are equal. */
function numbered(nodes) {
  const copy = JSON.parse(JSON.stringify(nodes));
  for (const [index, node] of flatten(copy).entries())
    Object.assign(node, { name: `${index}`, time: 60_000 * 2 ** index });
  return copy;
}

function interpreter(app, calls) {
  return (nodes, run) => {
    const inTurn = async (list) => {
      const results = [];
      for (const node of list) results.push(await evaluate(node));
      return results;
    };
    const evaluate = async ({ type, name, time, nodes, kind, behaviour, hasUndo }) => {
      if (type === 'throw') fail();
      if (type === 'sleep') return run.sleep(name, time);
      if (type === 'child') return run.child(name, Child, time);
      if (type === 'wait') return (await run.waitFor(name, `signal ${name}`, { timeout: time * 1.5 }))?.payload.name;
      if (type === 'later') return run.sleep(name, time).then(() => inTurn(nodes));
      if (type === 'try') return inTurn(nodes).catch(() => 'caught');
      if (type === 'all') return Promise.all(nodes.map(evaluate));
      if (type === 'race') return Promise.race(nodes.map(evaluate));
      const act = async (what, key) => (kind === 'step' ? calls.push({ what, key }) : app.write(`${run.id} ${what}`));
      const work = async ({ attempt, idempotencyKey }) => {
        await act(`do ${name}`, idempotencyKey);
        return behaviour === 'fails' || (behaviour === 'flaky' && attempt === 1) ? fail() : 'done';
      };
      const undo = (result, { idempotencyKey }) => act(`undo ${name} ${result}`, idempotencyKey);
      return run[kind](name, work, { retry: behaviour === 'flaky' ? {} : ONCE, undo: hasUndo ? undo : undefined });
    };
    return inTurn(nodes);
  };
}

/**
 * Kills the pass that makes the `point`th attempt to commit: just before that commit, or at the next point just after.
 * None of its writes succeeds from then on, as if its process had died.
 */
function crashes(app) {
  const { journals } = durableOn(app.engine).store;
  const [save, saveWith] = [journals.save.bind(journals), journals.saveWith.bind(journals)];
  const crash = { point: Infinity, points: 0 };
  const dead = new Set();
  const pass = ({ uid, epoch }) => {
    const holder = `${uid} ${epoch}`;
    if (dead.has(holder)) fail('Crashed');
    const [before, after] = [crash.points++, crash.points++];
    if (crash.point === before || crash.point === after) dead.add(holder);
    if (crash.point === before) fail('Crashed');
  };
  journals.save = async (changes, locking) => (changes.forEach(pass), save(changes, locking));
  journals.saveWith = (scope, changeOf) =>
    saveWith(scope, () => {
      const change = changeOf();
      pass(change);
      return change;
    });
  return crash;
}

describeEachDialect(
  'a random function',
  (kind) => {
    const bed = useBed(kind);
    const numRuns = Number(process.env.PROPERTY_RUNS ?? (kind === 'memory' ? 20 : 1));

    it('ends as it does uninterrupted, wherever it is interrupted', async () => {
      const app = await bed.open();
      const calls = [];
      await app.runs.register(Child, {}, (time, run) => run.sleep('nap', time).then(() => time));
      await app.define(interpreter(app, calls), {
        signals: range(MOST_NODES).map((n) => trigger(`signal ${n}`, 'id')),
      });
      const crash = crashes(app);
      let runs = 0;

      async function outcomeOf(nodes, point) {
        const id = `${++runs}`;
        Object.assign(crash, { point, points: 0 });
        await app.start(nodes, id);
        for (const { signal, name, time } of flatten(nodes).filter(({ signal }) => signal && signal !== 'never')) {
          await app.publish(`signal ${name}`, { id, name }, { delay: signal === 'late' ? time : 0 });
        }
        await app.drain();
        for (let pending; (pending = await app.outbox.find({ status: 'pending' })).length > 0;) {
          const next = Math.min(...pending.map(({ dueAt }) => dueAt.getTime()));
          await app.advance(Math.max(0, next + 1 - Date.now() - app.engine.clockOffset));
        }
        const { status, output } = await app.get(id);
        const writes = (await bed.effects())
          .filter((text) => text.startsWith(`${id} `))
          .map((text) => text.slice(id.length));
        // A call may be repeated, but never with another key.
        const distinct = new Map(calls.splice(0).map(({ what, key }) => [key, what]));
        return { status, output, writes: writes.sort(), calls: [...distinct.values()].sort() };
      }

      const sized = program
        .filter((nodes) => flatten(nodes).length <= MOST_NODES && flatten(nodes).length > 4)
        .map(numbered);
      const property = fc.asyncProperty(sized, async (nodes) => {
        const expected = await outcomeOf(nodes, Infinity);
        expect(['completed', 'failed']).toContain(expected.status);
        expect(new Set(expected.writes).size).toBe(expected.writes.length);
        for (const point of range(crash.points))
          expect({ point, ...(await outcomeOf(nodes, point)) }).toEqual({ point, ...expected });
      });
      await fc.assert(property, { seed: Number(process.env.PROPERTY_SEED ?? 17), numRuns, endOnFailure: true });
      expect(bed.logs.join()).toContain('Crashed');
    }, 600_000);
  },
  ['memory', 'postgres'],
);
