import type { Logger } from '@nestjs/common';
import { tenantNote } from '@oncommit/core/internal';
import type { Outbox } from '@oncommit/outbox';
import { ScheduleOperator, type ListedSchedule } from '../operations/schedule-operator.js';
import { SharedStats } from '../operations/shared-stats.js';
import { currentTenant } from '../operations/tenant.js';
import { overdueAmong, type TroubleLimits } from '../operations/troubles.js';
import { findPasted, type Fields } from './fields.js';
import type { PayloadViewer } from './payload-viewer.js';

const PAGE = 50;

/** The routes that list schedules, and run one out of turn. */
export class ScheduleApi {
  private readonly operator: ScheduleOperator;

  constructor(
    private readonly outbox: Outbox,
    private readonly viewer: PayloadViewer,
    private readonly limits: TroubleLimits,
    private readonly logger: Logger,
  ) {
    this.operator = new ScheduleOperator(outbox);
  }

  async list(query: Fields): Promise<object> {
    const { operator } = this;
    const id = query.optional('id');
    const found =
      id === undefined
        ? await operator.list(PAGE + 1, query.optional('after'))
        : [(await findPasted(id, (each) => operator.find(each))) ?? []].flat();
    const isWhole = id !== undefined || (found.length <= PAGE && !query.has('after'));
    return {
      schedules: await Promise.all(found.slice(0, PAGE).map((schedule) => this.withPayloadShown(schedule))),
      more: found.length > PAGE,
      total: isWhole ? found.length : await operator.count(),
      overdue: overdueAmong(await SharedStats.of(this.outbox).read(), this.limits),
    };
  }

  async runNow(body: Fields): Promise<object> {
    const id = body.required('id');
    const scheduledAt = await this.operator.runNow(id);
    this.logger.log(`run the schedule ${JSON.stringify(id)} now${tenantNote(currentTenant(this.outbox))}`);
    return { id, scheduledAt };
  }

  private async withPayloadShown({ payload, ...schedule }: ListedSchedule): Promise<object> {
    const { event } = schedule;
    return event === undefined || payload === undefined
      ? schedule
      : { ...schedule, payload: await this.viewer.show(event, payload) };
  }
}
