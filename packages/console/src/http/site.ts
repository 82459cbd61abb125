import { Logger } from '@nestjs/common';
import { InvalidPayloadError } from '@oncommit/core';
import { inTenant } from '@oncommit/core/internal';
import { OutboxUsageError, type Outbox } from '@oncommit/outbox';
import { engineOf } from '@oncommit/outbox/internal';
import { EntityNotFoundError, WorkflowError, type WorkflowEngine } from '@oncommit/workflow';
import { messageOf, Refusal } from '../errors.js';
import { limitsOf } from '../operations/limits.js';
import { Operator } from '../operations/operator.js';
import type { TenantConsoleOptions } from './options.js';
import { assetNamed, renderPage } from '../page/page.js';
import { grantOf, tenantOf, type Grant } from './access.js';
import { DeliveryApi } from './delivery-api.js';
import { EntityApi } from './entity-api.js';
import type { Exchange } from './exchange.js';
import type { Fields } from './fields.js';
import { PayloadViewer } from './payload-viewer.js';
import { RunApi } from './run-api.js';
import { assertFromScript, assertSameOrigin } from './same-origin.js';
import { ScheduleApi } from './schedule-api.js';
import { TenantApi } from './tenant-api.js';
import { WorkflowApi } from './workflow-api.js';

type Route = 'page' | 'asset' | 'question' | 'change';
type Handlers = Record<string, (fields: Fields) => Promise<object>>;

/** Changes that reach every tenant. */
const FOR_ALL_TENANTS = ['pause', 'resume'];

/** Authorizes each request to the console, and then routes it under its tenant. */
export class Site {
  private readonly logger = new Logger('Console');
  private readonly handlers: Record<'question' | 'change', Handlers>;
  private readonly hasTenancy: boolean;

  constructor(
    private readonly path: string,
    private readonly options: TenantConsoleOptions,
    outbox: Outbox,
    engine: WorkflowEngine | undefined,
  ) {
    this.hasTenancy = engineOf(outbox).database.runtime.tenancy !== undefined;
    const operator = new Operator(outbox);
    const viewer = new PayloadViewer(options, outbox, this.logger);
    const deliveries = new DeliveryApi(operator, viewer, options, this.logger);
    const workflows = new WorkflowApi(engine, outbox, viewer);
    const entities = new EntityApi(engine, outbox, viewer, this.logger, () => workflows.forgetCounts());
    const runs = new RunApi(outbox, viewer, this.logger);
    const schedules = new ScheduleApi(outbox, viewer, options, this.logger);
    const tenants = new TenantApi(outbox);
    this.handlers = {
      question: {
        overview: async () => {
          const overview = await deliveries.overview();
          const { refused, stalled } = await workflows.overview(overview);
          return { ...overview, refused, troubles: [...overview.troubles, ...stalled] };
        },
        deliveries: (query) => deliveries.list(query),
        delivery: (query) => deliveries.show(query),
        impact: (query) => deliveries.impact(query),
        listeners: () => deliveries.listeners(),
        workflows: async () => workflows.list(),
        states: (query) => workflows.states(query),
        entities: (query) => workflows.entities(query),
        entity: (query) => entities.show(query),
        refused: (query) => workflows.refused(query),
        runs: (query) => runs.list(query),
        run: (query) => runs.show(query),
        schedules: (query) => schedules.list(query),
        limits: async () => ({ listeners: await limitsOf(outbox, (delivery) => viewer.mask(delivery)) }),
        tenants: () => tenants.list(),
      },
      change: {
        retry: (body) => deliveries.change('retry', body),
        cancel: (body) => deliveries.change('cancel', body),
        restore: (body) => deliveries.change('restore', body),
        pause: (body) => deliveries.setPaused(body, true),
        resume: (body) => deliveries.setPaused(body, false),
        send: (body) => entities.send(body),
        reset: (body) => entities.reset(body),
        'signal-run': (body) => runs.signal(body),
        'retry-run': (body) => runs.retry(body),
        'cancel-run': (body) => runs.cancel(body),
        'run-schedule': (body) => schedules.runNow(body),
      },
    };
  }

  /** What `authorize` throws goes to the application's exception filters. */
  async serve(route: Route, exchange: Exchange): Promise<void> {
    const access = await this.options.authorize(exchange.request, exchange.response);
    try {
      await this.answer(route, exchange, grantOf(access));
    } catch (error) {
      const status = statusOf(error);
      const message = messageOf(error);
      if (status === 500) this.logger.error(`A request to the console failed: ${message}`, (error as Error)?.stack);
      if (route === 'page') exchange.send(status, 'text/plain', message);
      else exchange.json(status, { code: (error as { code?: string })?.code, message });
    }
  }

  private async answer(route: Route, exchange: Exchange, grant: Grant): Promise<void> {
    const { hasTenancy } = this;
    const readOnly = grant.readOnly || this.options.readOnly === true;
    if (route === 'page') {
      // The address is relative, so it holds behind a prefix and behind a proxy that adds one.
      const base = exchange.url.pathname.endsWith('/') ? '.' : `./${this.path.split('/').at(-1)}`;
      const { html, policy } = renderPage(base, { readOnly, hasTenancy, confinedTo: grant.confinedTo });
      return exchange.send(200, 'text/html', html, { 'Content-Security-Policy': policy });
    }
    if (route === 'asset') {
      const { type, text } = assetNamed(exchange.name);
      return exchange.send(200, type, text);
    }

    assertSameOrigin(exchange.request.headers);
    const tenant = tenantOf(grant, exchange.query.optional('tenant'), hasTenancy);
    if (route === 'change') {
      assertFromScript(exchange.request.headers);
      if (readOnly) throw new Refusal('FORBIDDEN', 'This console is read-only.');
      if (tenant !== undefined && FOR_ALL_TENANTS.includes(exchange.name)) {
        throw new Refusal('FORBIDDEN', 'A listener serves all tenants, so it cannot be paused or resumed for one.');
      }
    }
    const handlers = this.handlers[route];
    const handler = Object.hasOwn(handlers, exchange.name) ? handlers[exchange.name] : undefined;
    if (!handler) throw new Refusal('NOT_FOUND', 'The console has no such address.');
    const fields = route === 'change' ? await exchange.body() : exchange.query;
    // To ignore it would apply the change to every tenant.
    if (route === 'change' && fields.has('tenant')) {
      throw new Refusal('BAD_REQUEST', 'Give the tenant in the address, as ?tenant=NAME, and not in the body.');
    }
    // Also with no tenant, which hides the one that `tenancy.current` may have for the operator's own session.
    exchange.json(200, await inTenant(tenant, () => handler(fields)));
  }
}

function statusOf(error: unknown): number {
  if (error instanceof Refusal) return error.status;
  if (error instanceof EntityNotFoundError) return 404;
  return [WorkflowError, OutboxUsageError, InvalidPayloadError].some((type) => error instanceof type) ? 400 : 500;
}
