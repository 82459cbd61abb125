import type { Logger } from '@nestjs/common';
import { tenantNote } from '@oncommit/core/internal';
import { inboxOf, type InspectedRun, type InspectedStep, type RunSearch } from '@oncommit/durable/internal';
import type { Outbox } from '@oncommit/outbox';
import { diagnoseRun } from '../operations/run-diagnosis.js';
import { eventsAwaitedBy, parseRunStatuses, RunOperator, sumOf } from '../operations/run-operator.js';
import { currentTenant } from '../operations/tenant.js';
import { parseJson } from './exchange.js';
import { findPasted, type Fields } from './fields.js';
import type { PayloadViewer } from './payload-viewer.js';

const PAGE = 50;
const TIMELINE = 100;
const ENDED = ['completed', 'failed', 'cancelled'];

/** The routes that read and steer the runs of durable functions. */
export class RunApi {
  private readonly operator: RunOperator;

  constructor(
    private readonly outbox: Outbox,
    private readonly viewer: PayloadViewer,
    private readonly logger: Logger,
  ) {
    this.operator = new RunOperator(outbox);
  }

  async list(query: Fields): Promise<object> {
    const { operator } = this;
    const search = await this.searchOf(query);
    const found = await operator.list(search, PAGE + 1, query.optional('before'));
    const functions = await operator.functions();
    const isWhole = found.length <= PAGE && !query.has('before');
    const total = isWhole ? found.length : await operator.count(search);
    return { functions, runs: found.slice(0, PAGE), more: found.length > PAGE, total };
  }

  async show(query: Fields): Promise<object> {
    const [fn, id] = [query.required('function'), query.required('id')];
    const run = (await findPasted(id, (each) => this.operator.find(fn, each))) ?? (await this.operator.show(fn, id));
    const { input, output, progress, steps, ...summary } = run;
    const show = async (value: unknown): Promise<string | undefined> =>
      value === undefined ? undefined : this.viewer.show(fn, value);
    // Unfinished steps come last, so the first page is the one that says where the run stands.
    const end = Math.min(Number(query.before() ?? Infinity), steps.length);
    const start = Math.max(0, end - TIMELINE);
    return {
      ...summary,
      input: await show(input),
      output: await show(output),
      progress: await show(progress),
      steps: await Promise.all(steps.slice(start, end).map((step) => this.showStep(run, step))),
      earlierSteps: start,
      stepCount: steps.length,
      awaits: eventsAwaitedBy(run),
      unfinishedChildren: sumOf(
        steps.flatMap(({ children = [] }) => children).filter(({ status }) => !ENDED.includes(status)),
      ),
      obstacles: await diagnoseRun(this.outbox, run),
    };
  }

  async retry(body: Fields): Promise<object> {
    const [fn, id] = [body.required('function'), body.required('id')];
    await this.operator.retry(fn, id);
    return this.done('retry', fn, id);
  }

  async cancel(body: Fields): Promise<object> {
    const [fn, id] = [body.required('function'), body.required('id')];
    await this.operator.cancel(fn, id, body.optional('reason'));
    return this.done('cancel', fn, id);
  }

  async signal(body: Fields): Promise<object> {
    const [fn, id, event] = [body.required('function'), body.required('id'), body.required('event')];
    const text = body.optional('payload')?.trim();
    await this.operator.signal(fn, id, event, text ? parseJson(text, 'The payload') : undefined);
    return this.done(`signal ${JSON.stringify(event)} to`, fn, id);
  }

  private done(change: string, fn: string, id: string): object {
    this.logger.log(
      `${change} the run ${JSON.stringify(id)} of ${JSON.stringify(fn)}${tenantNote(currentTenant(this.outbox))}`,
    );
    return { function: fn, id };
  }

  private async searchOf(query: Fields): Promise<RunSearch> {
    const [fn, status, pasted, parent, step] = ['function', 'status', 'id', 'parent', 'step'].map((name) =>
      query.optional(name),
    );
    const search = {
      function: fn,
      statuses: status === undefined ? undefined : parseRunStatuses([status]),
      parent,
      step,
    };
    if (pasted === undefined) return search;
    const match = await findPasted(pasted, async (id) => (await this.operator.list({ ...search, id }, 1))[0]);
    return { ...search, id: match?.id ?? pasted };
  }

  private async showStep(run: InspectedRun, { result, ...step }: InspectedStep): Promise<object> {
    if (result === undefined) return step;
    if (step.kind !== 'wait') return { ...step, result: await this.viewer.show(run.function, result) };
    const { name, payload } = result as { name: string; payload: unknown };
    return {
      ...step,
      signal: name,
      result:
        payload === undefined ? undefined : await this.viewer.show(name, payload, { listener: inboxOf(run.function) }),
    };
  }
}
