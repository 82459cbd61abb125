import type { Runtime, Scope } from '@oncommit/core/internal';
import { SpanKind } from '@opentelemetry/api';
import type { Instruments } from './instruments.js';
import { Operation } from './operation.js';
import { currentParent } from './parent.js';

/** These transactions get no span. A relay runs them at every poll, so they would outnumber the application's own. */
const HOUSEKEEPING = 'The outbox';
const SYSTEMS: Record<string, string> = { postgres: 'postgresql', mysql: 'mysql', sqlite: 'sqlite' };

/** Gives each transaction and savepoint a span, which is the active one for its statements. Returns a function that stops it. */
export function traceTransactions({ monitor }: Runtime, { tracer, transactions }: Instruments): () => void {
  monitor.around = (scope, run) => {
    const { label, database, parent } = scope;
    if (label === HOUSEKEEPING) return run();
    const system = SYSTEMS[database.adapter.dialect];
    const attributes = {
      'code.function.name': label,
      'oncommit.connection': database.name,
      'oncommit.transaction.nested': parent !== undefined,
      ...(system && { 'db.system.name': system }),
    };
    const details = { 'oncommit.tenant': scope.tenant };
    const description = { name: label, kind: SpanKind.INTERNAL, parent: currentParent(), attributes, details };
    return new Operation(tracer, { ...description, duration: transactions }).run(run, () => outcomeOf(scope));
  };
  return () => (monitor.around = undefined);
}

/** A synchronous method returns before its transaction has ended. */
function outcomeOf({ state }: Scope): Record<string, string> {
  return state === 'open' || state === 'committing' ? {} : { 'oncommit.transaction.outcome': state };
}
