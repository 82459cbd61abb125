import type { TransactionPropagation } from '@oncommit/core';

export interface Call {
  readonly propagation: TransactionPropagation;
  readonly steps: readonly Step[];
}

export type Step =
  | { readonly kind: 'write'; readonly name: string }
  | { readonly kind: 'publish'; readonly name: string }
  | { readonly kind: 'throw' }
  | { readonly kind: 'call'; readonly call: Call; readonly caught: boolean };

/** Whole numbers below the argument, the same ones for the same seed. */
export function seeded(seed: number): (below: number) => number {
  let state = seed;
  return (below) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * below);
  };
}

const OUTERMOST: TransactionPropagation[] = ['REQUIRED', 'REQUIRED', 'REQUIRED', 'NESTED', 'REQUIRES_NEW', 'SUPPORTS'];
const INNER: TransactionPropagation[] = [...OUTERMOST, 'NESTED', 'NESTED', 'NOT_SUPPORTED', 'MANDATORY', 'NEVER'];

/** At most four calls deep, which a pool of four can always serve. */
export function randomCall(random: (below: number) => number, path = 'n', depth = 0): Call {
  const propagations = depth === 0 ? OUTERMOST : INNER;
  const steps = Array.from({ length: 2 + random(4) }, (_, index): Step => {
    const [name, roll] = [`${path}${index}`, random(14)];
    if (roll < 6 && depth < 3)
      return { kind: 'call', call: randomCall(random, name, depth + 1), caught: random(5) > 0 };
    if (roll === 13 && index > 1) return { kind: 'throw' };
    return { kind: roll % 3 === 0 ? 'publish' : 'write', name };
  });
  return { propagation: propagations[random(propagations.length)] as TransactionPropagation, steps };
}

interface ModelTransaction {
  wrote: boolean;
  readonly effects: { readonly step: Step & { name: string }; undone: boolean }[];
}

interface ModelScope {
  readonly transaction: ModelTransaction;
  rollbackOnly: boolean;
}

/** What a tree must do, worked out with no database. The model throws outcomes as strings. */
export function predict(tree: Call, oneConnection: boolean): { outcome: string; rows: string[]; heard: string[] } {
  const rows: string[] = [];
  const heard: string[] = [];
  const open: ModelTransaction[] = [];

  function steps(call: Call, scope: ModelScope | undefined): void {
    for (const step of call.steps) {
      if (step.kind === 'throw') throw 'threw';
      if (step.kind === 'call') {
        const failure = attempt(() => enter(step.call, scope));
        if (failure && !step.caught) throw failure;
        continue;
      }
      if (step.kind === 'write' && oneConnection && open.some((other) => other.wrote && other !== scope?.transaction)) {
        throw 'ILLEGAL_TRANSACTION_STATE';
      }
      if (step.kind === 'write' && scope) scope.transaction.wrote = true;
      if (scope) scope.transaction.effects.push({ step, undone: false });
      else if (step.kind === 'write') rows.push(step.name);
      else heard.push(`AFTER_COMMIT ${step.name}`);
    }
  }

  function own(call: Call, transaction: ModelTransaction): string | undefined {
    const [scope, from] = [{ transaction, rollbackOnly: false }, transaction.effects.length];
    const failure = attempt(() => steps(call, scope)) ?? (scope.rollbackOnly ? 'UNEXPECTED_ROLLBACK' : undefined);
    if (failure) for (const effect of transaction.effects.slice(from)) effect.undone = true;
    return failure;
  }

  function start(call: Call): string | undefined {
    const transaction: ModelTransaction = { wrote: false, effects: [] };
    open.push(transaction);
    const failure = own(call, transaction);
    open.pop();
    for (const { step, undone } of transaction.effects) {
      if (step.kind === 'publish') heard.push(`${undone ? 'AFTER_ROLLBACK' : 'AFTER_COMMIT'} ${step.name}`);
      else if (!undone) rows.push(step.name);
    }
    return failure;
  }

  function enter(call: Call, scope: ModelScope | undefined): void {
    const { propagation } = call;
    if (propagation === (scope ? 'NEVER' : 'MANDATORY')) throw 'ILLEGAL_TRANSACTION_STATE';
    let failure: string | undefined;
    if (propagation === 'REQUIRES_NEW' || (!scope && (propagation === 'REQUIRED' || propagation === 'NESTED'))) {
      failure = start(call);
    } else if (!scope || propagation === 'NOT_SUPPORTED') {
      steps(call, undefined);
    } else if (propagation === 'NESTED') {
      failure = scope.rollbackOnly ? 'UNEXPECTED_ROLLBACK' : own(call, scope.transaction);
    } else {
      failure = attempt(() => steps(call, scope));
      if (failure) scope.rollbackOnly = true;
    }
    if (failure) throw failure;
  }

  const outcome = attempt(() => enter(tree, undefined)) ?? 'returned';
  return { outcome, rows: rows.sort(), heard };
}

function attempt(work: () => void): string | undefined {
  try {
    return void work();
  } catch (outcome) {
    return outcome as string;
  }
}
