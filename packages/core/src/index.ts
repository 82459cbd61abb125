export { TransactionalModule } from './nest/transactional-module.js';
export type { AsyncModuleOptions } from './nest/async-options.js';
export type { ListenerErrorContext, TransactionalModuleOptions } from './options/module-options.js';

export { NoTransactional, Transactional } from './decorators/transactional.js';
export { TransactionManager } from './transaction-manager.js';
export { TransactionContext } from './context/transaction-context.js';
export type { ActiveTransactionStore, TransactionStore } from './context/transaction-store.js';
export {
  TransactionPropagation,
  type IsolationLevel,
  type RollbackRule,
  type TransactionOptions,
} from './options/transaction-options.js';
export { TransactionPhase, type CompletionStatus } from './transaction/hooks.js';
export type { TransactionDiagnostic, TransactionStep } from './observation/monitor.js';
export * from './errors.js';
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
export { InvalidPayloadError, type PayloadIssue, type PayloadSchema } from './events/payload-schema.js';
export { TransactionalEventPublisher } from './events/publisher.js';
export { TransactionalEvent, type TransactionalEventOptions } from './events/event-decorator.js';
export { TransactionalEventListener, type TransactionalEventListenerOptions } from './events/listener-decorator.js';

export { NonRetryableError, RetryableError, type Duration, type RetryPolicy } from '@oncommit/resilience';
export * from './resilience/index.js';

// For adapter authors.
export type { AdapterSession, TransactionAdapter } from './adapter/transaction-adapter.js';
export type {
  AdapterConnection,
  BeginOptions,
  Damage,
  SideConnection,
  SqlExecutor,
  SqlResult,
} from './adapter/adapter-connection.js';
export type { AdapterHost, Gate, ManualTransaction, OrmTransactionOptions, StatementOptions } from './adapter/gate.js';
