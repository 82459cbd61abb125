// Compiled by types.spec.ts, and never run.
import { defineEvent, type TransactionalEventPublisher } from '@oncommit/core';
import { DurableCron, type Delivery, type Outbox, type Tick } from '@oncommit/outbox';

declare const outbox: Outbox;
declare const publisher: TransactionalEventPublisher;
const Report = defineEvent<{ userId: string }>('report');
const Ping = defineEvent('ping');
const timing = { id: 'a', cron: '* * * * *' };

void outbox.schedule({ ...timing, event: Report, payload: { userId: '1' }, missed: 'all' });
void outbox.schedule({ ...timing, event: Ping });
void outbox.schedule({ ...timing, event: 'by.name', payload: 1 });
// @ts-expect-error the payload is of another type
void outbox.schedule({ ...timing, event: Report, payload: { userId: 1 } });
// @ts-expect-error the payload is missing
void outbox.schedule({ ...timing, event: Report });
// @ts-expect-error there is no such choice
void outbox.schedule({ ...timing, event: Ping, overlap: 'replace' });
// @ts-expect-error a time is a Date
void publisher.publish(Report, { userId: '1' }, { at: '2040-01-01' });

export class Jobs {
  @DurableCron('* * * * *', { id: 'a', timeout: '1m', retry: { maxAttempts: 2 }, limit: { concurrency: 1 } })
  both(_tick: Tick, _delivery: Delivery) {}

  @DurableCron('* * * * *', { id: 'b' })
  none() {}

  // @ts-expect-error the method gets a tick
  @DurableCron('* * * * *', { id: 'c' })
  wrong(_date: Date) {}

  // @ts-expect-error the option is timeZone
  @DurableCron('* * * * *', { id: 'd', timezone: 'UTC' })
  misspelt() {}
}
