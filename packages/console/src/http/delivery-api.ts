import type { Logger } from '@nestjs/common';
import type { DeliveryFilter, DeliveryRecord } from '@oncommit/outbox';
import { Refusal } from '../errors.js';
import type { Change, Changed, Impact, Operator, Status } from '../operations/operator.js';
import { timerKindOf } from '../operations/timers.js';
import type { TroubleLimits } from '../operations/troubles.js';
import { counted, firstLine } from '../operations/wording.js';
import { tidyId, type Fields } from './fields.js';
import type { PayloadViewer } from './payload-viewer.js';

const PAGE = 50;
const SAMPLE = 8;
/** An open list counts again every few seconds, so it stops here. */
const MOST_COUNTED = 100_000;

interface Page {
  readonly deliveries: readonly object[];
  readonly more: boolean;
  /** On all pages. */
  readonly total: number;
  /** There are more than `total`. */
  readonly isTotalCut: boolean;
}

/** The routes that read and change deliveries and listeners. */
export class DeliveryApi {
  /** The latest dead deliveries that hold a key, for each count. The page links to the rest. */
  private readonly samples = new WeakMap<Date, DeliveryRecord[]>();

  constructor(
    private readonly operator: Operator,
    private readonly viewer: PayloadViewer,
    private readonly limits: TroubleLimits,
    private readonly logger: Logger,
  ) {}

  async overview(): Promise<Status & { blocked: object[] }> {
    const status = await this.operator.status(this.limits);
    const { countedAt, blockedKeys } = status;
    // The search may read much of the table too, so it is repeated only as often as the count.
    if (blockedKeys > 0 && !this.samples.has(countedAt)) {
      this.samples.set(countedAt, await this.operator.list({ status: 'dead', holdsKey: true, limit: SAMPLE }));
    }
    return { ...status, blocked: (this.samples.get(countedAt) ?? []).map(summaryOf) };
  }

  async listeners(): Promise<object> {
    return { listeners: await this.operator.listeners() };
  }

  /** `tidied` has the fields that matched only without what was pasted with them. */
  async list(query: Fields): Promise<object> {
    const before = query.before();
    const typed = query.toFilter();
    const page = await this.page(typed, before);
    const tidied = tidiedOf(typed);
    if (page.total > 0 || Object.keys(tidied).length === 0) return page;
    const other = await this.page({ ...typed, ...tidied }, before);
    return other.total > 0 ? { ...other, tidied } : page;
  }

  private async page(filter: DeliveryFilter, before: string | undefined): Promise<Page> {
    const found = await this.operator.list({ ...filter, before, limit: PAGE + 1 });
    const more = found.length > PAGE;
    const total = more || before ? await this.operator.count(filter, MOST_COUNTED + 1) : found.length;
    const deliveries = found.slice(0, PAGE).map(summaryOf);
    return { deliveries, more, total: Math.min(total, MOST_COUNTED), isTotalCut: total > MOST_COUNTED };
  }

  async show(query: Fields): Promise<object> {
    const delivery = await this.operator.show(tidyId(query.required('id')));
    const { name, payload, listener, headers } = delivery;
    return {
      ...delivery,
      timer: timerKindOf(name),
      payload: await this.viewer.show(name, payload, { listener, headers }),
    };
  }

  impact(query: Fields): Promise<Impact> {
    const change = query.required('change');
    if (change !== 'retry' && change !== 'cancel') throw new Refusal('BAD_REQUEST', 'change must be retry or cancel.');
    return this.operator.impact(change, query.toFilter());
  }

  async change(change: Change | 'restore', body: Fields): Promise<Changed> {
    const isBulk = change !== 'restore' && !body.has('ids');
    const changed = await (isBulk
      ? this.operator.changeAll(change, body.filter(), { bounds: body.bounds() })
      : this.operator.change(change, body.ids(), body.statuses()));
    if (changed.count === 0 && changed.refusals[0]) throw new Refusal('CONFLICT', changed.refusals[0]);
    const chosen = JSON.stringify(isBulk ? body.filter() : body.ids());
    this.logger.log(`${change} ${counted(changed.count, 'delivery')}: ${chosen}`);
    return changed;
  }

  async setPaused(body: Fields, paused: boolean): Promise<object> {
    const listener = body.required('listener');
    await this.operator.setPaused(listener, paused);
    this.logger.log(`${paused ? 'pause' : 'resume'} ${JSON.stringify(listener)}`);
    return { listener, paused };
  }
}

/** A delivery as a list shows it, with neither payload nor headers. */
export function summaryOf({ payload, headers, error, ...summary }: DeliveryRecord): object {
  return { ...summary, timer: timerKindOf(summary.name), error: error && firstLine(error, 300) };
}

function tidiedOf({ listener, eventId, name, key }: DeliveryFilter): DeliveryFilter {
  const texts = Object.entries({ listener, eventId, name, key }).filter(([, text]) => text !== undefined);
  const changed = texts.filter(([, text]) => tidyId(String(text)) !== text);
  return Object.fromEntries(changed.map(([field, text]) => [field, tidyId(String(text))]));
}
