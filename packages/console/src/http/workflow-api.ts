import type { Logger } from '@nestjs/common';
import { toGraph, type HistoryEntry, type WorkflowDefinition, type WorkflowEngine } from '@oncommit/workflow';
import { Refusal } from '../errors.js';
import type { Operator } from '../operations/operator.js';
import { layOut } from '../page/layout.js';
import { summaryOf } from './delivery-api.js';
import { parseJson } from './exchange.js';
import type { Fields } from './fields.js';
import type { PayloadViewer } from './payload-viewer.js';

const TIMELINE = 100;

/** The routes that read workflows and change their entities. */
export class WorkflowApi {
  private drawings: object[] | undefined;

  constructor(
    private readonly engine: WorkflowEngine | undefined,
    private readonly operator: Operator,
    private readonly viewer: PayloadViewer,
    private readonly logger: Logger,
  ) {}

  list(): object {
    this.drawings ??= (this.engine?.workflows() ?? []).map((flow) => layOut(toGraph(flow)));
    return { workflows: this.drawings };
  }

  /** The latest refused triggers, without their payloads. */
  async refused(): Promise<object[]> {
    return ((await this.engine?.rejections({ limit: 8 })) ?? []).map(({ payload, ...entry }) => entry);
  }

  async entity(query: Fields): Promise<object> {
    const { engine, flow, id } = this.address(query);
    const { deferred, ...standing } = await engine.inspect(flow, id);
    const history = await engine.history(flow, id, { limit: TIMELINE + 1, before: query.before() });
    const listener = `workflow:${flow.name}`;
    const key = String(standing.id);
    const deliveries = await this.operator.list({ listener, key, status: ['dead', 'running', 'pending'], limit: 50 });
    return {
      ...standing,
      id: key,
      deferred: await Promise.all(deferred.map((event) => this.withPayloadShown(event))),
      history: await Promise.all(history.slice(-TIMELINE).map((entry) => this.withPayloadShown(entry))),
      more: history.length > TIMELINE,
      deliveries: deliveries.map(summaryOf),
    };
  }

  async send(body: Fields): Promise<object> {
    const { engine, flow, id, label } = this.address(body);
    const event = body.required('event');
    const text = body.optional('payload')?.trim();
    const payload = text ? parseJson(text, 'The payload') : undefined;
    const idempotencyKey = body.optional('idempotencyKey');
    const { outcome, state, reasons } = await engine.send(flow, id, event, payload, { idempotencyKey });
    this.logger.log(`send ${JSON.stringify(event)} to ${label}: ${outcome}`);
    return { outcome, state, reasons };
  }

  async reset(body: Fields): Promise<object> {
    const { engine, flow, id, label } = this.address(body);
    const wanted = body.required('state');
    // A state may be a number, and a form has only text.
    const target = toGraph(flow).states.find(({ name }) => String(name) === wanted)?.name ?? wanted;
    const options = { reason: body.required('reason'), hooks: body.optional('hooks') === 'on' };
    const { outcome, state } = await engine.reset(flow, id, target, options);
    this.logger.log(`reset ${label} to ${JSON.stringify(state)}`);
    return { outcome, state };
  }

  private address(fields: Fields): { engine: WorkflowEngine; flow: WorkflowDefinition; id: string; label: string } {
    const { engine } = this;
    const name = fields.required('workflow');
    const flow = engine?.workflows().find((known) => known.name === name);
    if (!engine || !flow) throw new Refusal('NOT_FOUND', `This application has no workflow '${name}'.`);
    const id = fields.required('id');
    return { engine, flow, id, label: `${name} ${JSON.stringify(id)}` };
  }

  private async withPayloadShown({ payload, ...rest }: Pick<HistoryEntry, 'event' | 'payload'>): Promise<object> {
    return { ...rest, payload: payload === undefined ? undefined : await this.viewer.show(rest.event ?? '', payload) };
  }
}
