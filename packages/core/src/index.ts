export { TransactionalModule } from './nest/transactional-module.js';
export type { AsyncModuleOptions } from './nest/async-options.js';
export type { TransactionalModuleOptions } from './runtime/module-options.js';

export { NoTransactional, Transactional } from './decorators/transactional.js';
export { TransactionManager } from './facade/transaction-manager.js';
export { TransactionContext } from './facade/transaction-context.js';
export type { TenancyOptions, Unadopted } from './tenancy/tenancy-options.js';
export type { ActiveTransactionStore, TransactionStore } from './scopes/transaction-store.js';
export {
  TransactionPropagation,
  type IsolationLevel,
  type RollbackRule,
  type TransactionOptions,
} from './options/transaction-options.js';
export { TransactionPhase, type ListenerErrorContext } from './scopes/hooks.js';
export type { TransactionDiagnostic } from './runtime/monitor.js';
export type { TransactionStep } from './scopes/resource.js';
export * from './common/errors.js';
export { MemoryTransactionAdapter } from './adapter/memory-adapter.js';

export {
  defineEvent,
  type EventDefinition,
  type EventMeta,
  type EventOptions,
  type EventRef,
  type InputOf,
  type PayloadOf,
  type PublishOptions,
  type PublishResult,
} from './events/event.js';
export { DomainEvent, type DomainEventOptions } from './events/domain-event.js';
export { InvalidPayloadError, type PayloadIssue, type PayloadSchema } from './events/payload-schema.js';
export { TransactionalEventPublisher } from './facade/publisher.js';
export { TransactionalEvent, type TransactionalEventOptions } from './decorators/event-decorator.js';
export { TransactionalEventListener, type TransactionalEventListenerOptions } from './decorators/listener-decorator.js';

export { NonRetryableError, RetryableError, TimeoutError, type Duration, type RetryPolicy } from '@oncommit/resilience';
export { WithRetry } from './decorators/with-retry.js';
export { WithTimeout } from './decorators/with-timeout.js';

// For adapter authors.
export type { AdapterSession, CompletionStatus, TransactionAdapter } from './adapter/transaction-adapter.js';
export type {
  AdapterConnection,
  BeginOptions,
  Damage,
  PostedStatement,
  SideConnection,
  SqlExecutor,
  SqlResult,
} from './adapter/adapter-connection.js';
export type { AdapterHost, Gate, ManualTransaction, OrmTransactionOptions, StatementOptions } from './adapter/gate.js';
