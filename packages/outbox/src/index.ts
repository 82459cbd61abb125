export { OutboxModule } from './nest/outbox-module.js';
export { Outbox } from './engine/outbox.js';
export type { OutboxContext, OutboxLimits, OutboxOptions, RelayOptions } from './options.js';

export { DurableEventListener } from './listeners/durable-listener.js';
export type { KeyPath } from './listeners/key-path.js';
export type { DurableEventListenerOptions, ListenOptions, OnDead } from './listeners/listener.js';
export { trigger, type Trigger, type TriggerOptions } from './listeners/trigger.js';
export { deadLetterOf, type DeadLetter } from './listeners/dead-letter.js';
export type { Debounce } from './listeners/debounce.js';
export type { Limit } from './listeners/limit.js';
export { Snooze } from './listeners/snooze.js';
export type * from './delivery.js';
export type { OutboxDiagnostic } from './diagnostics.js';
export * from './errors.js';

export { DurableCron, type DurableCronOptions } from './schedules/durable-cron.js';
export type { ScheduleOptions, ScheduleRecord, SchedulesOptions, Tick } from './schedules/schedule.js';

export { outboxSchemaSql } from './store/sql/outbox-schema.js';
export type { SchemaSqlOptions, TableOptions } from '@oncommit/sql/internal/schema';

export * from './idempotency/index.js';
