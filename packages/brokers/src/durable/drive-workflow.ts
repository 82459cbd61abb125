import type { INestApplicationContext } from '@nestjs/common';
import { InvalidPayloadError } from '@oncommit/core';
import { Outbox } from '@oncommit/outbox';
import { toMilliseconds, type Duration } from '@oncommit/resilience';
import { TooManyDeferredError, WorkflowEngine, type State, type WorkflowDefinition } from '@oncommit/workflow';
import { digest } from '../transport/text.js';

/** What the loop needs from a runtime that records its steps and replays them. */
export interface DurableRuntime {
  /** The same on every replay, and no other execution's. */
  readonly executionId: string;
  /** Runs `work` at least once and records its result, which is JSON. A replay gets the record. */
  step<Result>(name: string, work: () => Promise<Result>): Promise<Result>;
  /**
   * Calls `announce` as a step, and suspends. Resolves to the callback's content, as a value or as JSON text, or to
   * undefined once `timeout` milliseconds have passed.
   */
  waitForCallback(name: string, announce: (callbackId: string) => Promise<void>, timeout?: number): Promise<unknown>;
  /** How many milliseconds a step may still spend on the outbox. Default: no limit. */
  timeLeft?(): number;
}

/** What a callback carries. An empty one only makes the loop look at the entity again. */
export interface WorkflowCallback {
  /** The event's name. */
  event: string;
  payload?: unknown;
  /** Default: one for each callback. */
  idempotencyKey?: string;
}

/** A wait that is about to begin. */
export interface WorkflowWait {
  /** Ends this wait, and no later one. */
  readonly callbackId: string;
  /** The entity's id. */
  readonly id: string;
  readonly state: State;
  /** Why the callback before this one was refused, if it was. */
  readonly reasons?: readonly string[];
}

export interface DriveOptions {
  /** Hand the callback id to whoever will answer. It may be called more than once for one wait. */
  onWait?: (wait: WorkflowWait, app: INestApplicationContext) => unknown;
  /** The longest wait. Set it if something else can move the entity too, such as a trigger. Default: none. */
  checkInterval?: Duration;
}

export interface DriveResult {
  readonly id: string;
  /** The final state. */
  readonly state: State;
}

interface Position {
  readonly state: State;
  readonly final: boolean;
  readonly reasons?: readonly string[];
  /** Milliseconds until there is something to look at. */
  readonly timeout?: number;
}

/** What a callback's own content can cause. Running the step again would not help. */
const REFUSALS = [InvalidPayloadError, TooManyDeferredError];
const SHORTEST_WAIT = 1000;
const LONGEST_RECHECK = 3_600_000;

/**
 * Starts an entity's workflow, and drives it to a final state: it runs the auto steps and timers that are due, waits for
 * a callback or the next timer, and sends the callback's event. The state stays in the database, so every step is safe
 * to run twice. Nothing outside a step reads a clock or the database, as a replay demands.
 */
export async function driveWorkflow(
  app: INestApplicationContext,
  flow: WorkflowDefinition,
  id: string,
  runtime: DurableRuntime,
  { onWait, checkInterval }: DriveOptions = {},
): Promise<DriveResult> {
  const engine = app.get(WorkflowEngine);
  const longest = checkInterval === undefined ? [] : [toMilliseconds(checkInterval, 'checkInterval')];

  const settle = async (reasons?: readonly string[]): Promise<Position> => {
    await app.get(Outbox).drain({ timeout: runtime.timeLeft?.() });
    const { state, final, timers } = await engine.inspect(flow, id);
    const waits = [...longest, ...timers.map(({ dueAt }) => waitFor(dueAt))];
    return {
      state,
      final,
      reasons,
      timeout: waits.length > 0 ? Math.max(SHORTEST_WAIT, Math.min(...waits)) : undefined,
    };
  };

  let position = await runtime.step('start', async () => {
    await engine.start(flow, id);
    return settle();
  });
  for (let turn = 1; !position.final; turn++) {
    const { state, reasons, timeout } = position;
    const announce = async (callbackId: string): Promise<void> => {
      await onWait?.({ callbackId, id, state, reasons }, app);
    };
    const content = await runtime.waitForCallback(`wait-${turn}`, announce, timeout);
    const key = digest(`${runtime.executionId}#${turn}`);
    position = await runtime.step(`step-${turn}`, async () => settle(await send(engine, flow, id, content, key)));
  }
  return { id, state: position.state };
}

/**
 * A timer that is overdue is dead, paused or running elsewhere. The next look comes after as long as it has been overdue,
 * so the pauses double.
 */
function waitFor(dueAt: Date): number {
  const left = dueAt.getTime() - Date.now();
  return left >= 0 ? left : Math.min(-left, LONGEST_RECHECK);
}

/** Resolves to the reasons of a refusal. A bad callback must not end the execution, which others still wait on. */
async function send(
  engine: WorkflowEngine,
  flow: WorkflowDefinition,
  id: string,
  content: unknown,
  defaultKey: string,
): Promise<readonly string[] | undefined> {
  if (content == null || content === '') return undefined;
  const { event, payload, idempotencyKey: given } = parseCallback(content);
  const idempotencyKey = given ?? defaultKey;
  if (!isText(event) || !isText(idempotencyKey)) return ['malformed-callback'];
  try {
    return (await engine.send(flow, id, event, payload, { idempotencyKey })).reasons;
  } catch (error) {
    if (REFUSALS.some((kind) => error instanceof kind)) return [(error as Error).message];
    throw error;
  }
}

function isText(value: unknown): value is string {
  return typeof value === 'string' && value !== '';
}

function parseCallback(content: unknown): Partial<WorkflowCallback> {
  try {
    return Object(typeof content === 'string' ? JSON.parse(content) : content);
  } catch {
    return {};
  }
}
