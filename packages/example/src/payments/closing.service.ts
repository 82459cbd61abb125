import { Injectable } from '@nestjs/common';
import { DurableCron, type Tick } from '@oncommit/outbox';
import { EntityManager } from 'typeorm';

const TIME_ZONE = 'Europe/Berlin';

@Injectable()
export class ClosingService {
  constructor(private readonly manager: EntityManager) {}

  /**
   * Each night, one of the instances totals the day before. The day comes from the tick and not from the clock, so
   * after downtime `missed: 'all'` closes each day that was left open.
   */
  @DurableCron('0 3 * * *', { id: 'ledger.close-day', timeZone: TIME_ZONE, missed: 'all' })
  async closeDay({ scheduledAt }: Tick): Promise<void> {
    await this.manager.query(
      `INSERT INTO shop_daily_total (day, account, cents)
       SELECT day, account, sum(cents)
       FROM shop_ledger_entry, (SELECT ($1::timestamptz AT TIME ZONE $2)::date - 1 AS day) closing
       WHERE booked_at >= day::timestamp AT TIME ZONE $2 AND booked_at < (day + 1)::timestamp AT TIME ZONE $2
       GROUP BY day, account`,
      [scheduledAt, TIME_ZONE],
    );
  }
}
