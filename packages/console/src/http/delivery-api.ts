import type { Logger } from '@nestjs/common';
import type { DeliveryRecord } from '@oncommit/outbox';
import { Refusal } from '../errors.js';
import type { Change, Changed, Operator, Status } from '../operations/operator.js';
import type { TroubleLimits } from '../operations/troubles.js';
import { counted, firstLine } from '../operations/wording.js';
import { tidyId, type Fields } from './fields.js';
import type { PayloadViewer } from './payload-viewer.js';

const PAGE = 50;
const SAMPLE = 8;

/** The routes that read and change deliveries and listeners. */
export class DeliveryApi {
  private sample: { countedAt: Date; blocked: object[] } | undefined;

  constructor(
    private readonly operator: Operator,
    private readonly viewer: PayloadViewer,
    private readonly limits: TroubleLimits,
    private readonly logger: Logger,
  ) {}

  async overview(): Promise<object> {
    const status = await this.operator.status(this.limits);
    // The search may read much of the table too, so it is repeated only as often as the count.
    if (this.sample?.countedAt !== status.countedAt) {
      this.sample = { countedAt: status.countedAt, blocked: await this.findBlocked(status) };
    }
    return { ...status, blocked: this.sample.blocked };
  }

  /** The latest dead deliveries that hold a key. The page links to the rest. */
  private async findBlocked({ listeners }: Status): Promise<object[]> {
    const blocking = listeners.filter(({ blockedKeys }) => blockedKeys > 0);
    const holders = async (listener?: string): Promise<object[]> => {
      const dead = await this.operator.list({ listener, status: 'dead', limit: PAGE });
      return dead
        .filter(({ holdsKey, key }) => holdsKey && key !== undefined)
        .slice(0, SAMPLE)
        .map(summaryOf);
    };
    if (blocking.length === 0) return [];
    const latest = await holders();
    // Another listener's flood of dead letters without keys may hide them.
    return latest.length > 0 ? latest : holders(blocking[0]?.id);
  }

  async listeners(): Promise<object> {
    return { listeners: await this.operator.listeners() };
  }

  async list(query: Fields): Promise<object> {
    const found = await this.operator.list({ ...query.toFilter(), before: query.before(), limit: PAGE + 1 });
    return { deliveries: found.slice(0, PAGE).map(summaryOf), more: found.length > PAGE };
  }

  async show(query: Fields): Promise<object> {
    const delivery = await this.operator.show(tidyId(query.required('id')));
    return { ...delivery, payload: await this.viewer.show(delivery.name, delivery.payload) };
  }

  async change(change: Change, body: Fields): Promise<Changed> {
    const ids = body.has('ids') ? body.ids() : undefined;
    const changed = await (ids ? this.operator.change(change, ids) : this.operator.changeAll(change, body.filter()));
    if (changed.count === 0 && changed.refusals[0]) throw new Refusal('CONFLICT', changed.refusals[0]);
    const chosen = JSON.stringify(ids ?? body.filter());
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
  return { ...summary, error: error && firstLine(error, 300) };
}
