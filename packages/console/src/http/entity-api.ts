import type { Logger } from '@nestjs/common';
import type { DeliveryRecord, Outbox } from '@oncommit/outbox';
import { EntityNotFoundError, toGraph, type WorkflowDefinition, type WorkflowEngine } from '@oncommit/workflow';
import { operatorView, type Standing } from '@oncommit/workflow/internal';
import { Refusal } from '../errors.js';
import { listenerObstacles } from '../operations/diagnosis.js';
import { heldBy, stepName, waitsOf } from '../operations/entity-waits.js';
import { listenerOf } from '../operations/standings.js';
import { summaryOf } from './delivery-api.js';
import { parseJson } from './exchange.js';
import { findPasted, type Fields } from './fields.js';
import type { PayloadViewer } from './payload-viewer.js';
import { flowNamed, withPayloadShown } from './workflow-api.js';

const TIMELINE = 100;
const QUEUE = 50;

interface Address {
  readonly engine: WorkflowEngine;
  readonly flow: WorkflowDefinition;
  readonly id: string;
}

/** The routes that read and change one entity of a workflow. `changed` is told of each change. */
export class EntityApi {
  constructor(
    private readonly engine: WorkflowEngine | undefined,
    private readonly outbox: Outbox,
    private readonly viewer: PayloadViewer,
    private readonly logger: Logger,
    private readonly changed: () => void,
  ) {}

  async show(query: Fields): Promise<object> {
    const pasted = this.address(query);
    const entity = (await findPasted(pasted.id, (id) => standingOf({ ...pasted, id }))) ?? missing(pasted);
    const { state, known, final, steps, stale, triggers, deferred } = entity;
    const id = String(entity.id);
    const unfinished = [...steps, ...triggers, ...stale].filter(({ status }) => status !== 'cancelled');
    return {
      ...{ id, state, known, final },
      waits: waitsOf(entity, await listenerObstacles(this.outbox, listenerOf(pasted.flow), true)),
      heldBy: heldBy(entity)?.id,
      timers: steps.toSorted((a, b) => a.dueAt.getTime() - b.dueAt.getTime()).map(timerOf),
      // A timer of an earlier state is not shown unless it has failed, since it will do nothing.
      deliveries: unfinished
        .filter((delivery) => !stale.includes(delivery) || delivery.attempts > 0)
        .slice(0, QUEUE)
        .map((delivery) => ({ ...summaryOf(delivery), step: stepName(delivery) })),
      deferred: await Promise.all(deferred.map((event) => withPayloadShown(this.viewer, event))),
      ...(await this.timeline({ ...pasted, id }, entity, query.before())),
    };
  }

  async send(body: Fields): Promise<object> {
    const address = this.address(body);
    const { engine, flow, id } = address;
    const event = body.required('event');
    const text = body.optional('payload')?.trim();
    const payload = text ? parseJson(text, 'The payload') : undefined;
    const idempotencyKey = body.optional('idempotencyKey');
    await assertAddressed(address, event, payload);
    const { outcome, state, reasons } = await engine.send(flow, id, event, payload, { idempotencyKey });
    this.changed();
    this.logger.log(`send ${JSON.stringify(event)} to ${labelOf(address)}: ${outcome}`);
    return { outcome, state, reasons };
  }

  async reset(body: Fields): Promise<object> {
    const address = this.address(body);
    const { engine, flow, id } = address;
    const wanted = body.required('state');
    // A state may be a number, and a form has only text.
    const target = toGraph(flow).states.find(({ name }) => String(name) === wanted)?.name ?? wanted;
    const expected = body.optional('expected');
    const options = { reason: body.required('reason'), hooks: body.optional('hooks') === 'on', expected };
    const { outcome, state } = await engine.reset(flow, id, target, options);
    if (outcome === 'rejected') {
      throw new Refusal(
        'CONFLICT',
        `It has moved from ${expected} to ${state}, so it was not reset. Look at it again.`,
      );
    }
    this.changed();
    this.logger.log(`reset ${labelOf(address)} to ${JSON.stringify(state)}`);
    const entity = await standingOf(address);
    return { outcome, state, heldBy: entity && heldBy(entity)?.id };
  }

  /** A page of the history, with the cancellations of the same stretch of time. */
  private async timeline({ engine, flow, id }: Address, entity: Standing, before: string | undefined): Promise<object> {
    const found = await engine.history(flow, id, { limit: TIMELINE + 1, before });
    const history = found.slice(-TIMELINE);
    const more = found.length > TIMELINE;
    const [next] = before ? await engine.history(flow, id, { limit: 1, before: String(Number(before) + 1) }) : [];
    const [start, end] = [more ? Number(history[0]?.at) : 0, Number(next?.at ?? Infinity)];
    const cancellations = [...entity.triggers, ...entity.steps, ...entity.stale]
      .filter(
        ({ status, finishedAt }) => status === 'cancelled' && Number(finishedAt) >= start && Number(finishedAt) < end,
      )
      .map((delivery) => ({ ...summaryOf(delivery), step: stepName(delivery) }));
    const shown = await Promise.all(history.map((entry) => withPayloadShown(this.viewer, entry)));
    return { history: shown, cancellations, more };
  }

  private address(fields: Fields): Address {
    return { ...flowNamed(this.engine, fields.required('workflow')), id: fields.required('id') };
  }
}

async function standingOf({ engine, flow, id }: Address): Promise<Standing | undefined> {
  return (await (await operatorView(engine, flow)).standings([id]))[0];
}

/** A handler may trust the id in a trigger's payload, since that is how the event finds its entity. */
async function assertAddressed(address: Address, event: string, payload: unknown): Promise<void> {
  const { engine, flow, id } = address;
  const named = (await operatorView(engine, flow)).idsIn(event, payload);
  const [other] = named;
  if (!other || named.some((it) => ['string', 'number'].includes(typeof it.id) && String(it.id) === id)) return;
  throw new Refusal(
    'BAD_REQUEST',
    `The payload's ${other.path} is ${JSON.stringify(other.id)}, which names another entity than ${flow.name} ${id}. ` +
      'Correct it, or send the event from the page of that one.',
  );
}

function timerOf(delivery: DeliveryRecord): object {
  const { kind, after, at } = delivery.payload as { kind: string; after?: number; at?: unknown };
  return { ...summaryOf(delivery), deliveryId: delivery.id, kind, after: at ? undefined : after };
}

function missing(address: Address): never {
  throw new EntityNotFoundError(`The entity ${labelOf(address)} does not exist. Check the id.`);
}

function labelOf({ flow, id }: Address): string {
  return `${flow.name} ${JSON.stringify(id)}`;
}
