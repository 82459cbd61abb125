import type { Addition } from '@oncommit/sql/internal/schema';

/**
 * It needs no index by time, since a schedule's timer is a delivery. The columns are NULL between reserving an id and
 * saving its schedule, which no other transaction sees.
 */
export const schedulesAddition: Addition = {
  component: 'outbox_schedules',
  statements: (ddl) =>
    ddl.createTable('schedules', [
      `id ${ddl.exact} NOT NULL PRIMARY KEY`,
      'next_at bigint',
      'last_at bigint',
      'timer varchar(36)',
      'missed varchar(16)',
      'overlap varchar(16)',
      'unchanged integer',
      `cron ${ddl.text}`,
      `time_zone ${ddl.exact}`,
      `event_name ${ddl.exact}`,
      `payload ${ddl.text}`,
    ]),
};
