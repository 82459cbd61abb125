import { randomUUID } from 'node:crypto';
import type { PublishOptions } from '@oncommit/core';
import {
  causesOf,
  inTenant,
  Plan,
  tenantNote,
  type CommitWriter,
  type Database,
  type Scope,
} from '@oncommit/core/internal';
import { isStorable } from '../codec/names.js';
import { decodePayload, headersOf, SCHEDULE_HEADER } from '../codec/stored-event.js';
import { tenantIn } from '../codec/tenant-text.js';
import { deadLetterName, type DeadLetter } from '../listeners/dead-letter.js';
import type { Directory } from '../listeners/directory.js';
import { digestOf } from '../listeners/group.js';
import { keyAt } from '../listeners/key-path.js';
import { LONGEST_NAME } from '../options.js';
import type { TaskHost } from '../repeater.js';
import { ACKNOWLEDGE_FIRST, commitWriter } from '../store/commit.js';
import type { ClaimedRow } from '../store/rows.js';
import type { Failure, Queue } from '../store/store.js';

const MARKING = new Plan('Marking a delivery dead', { propagation: 'REQUIRES_NEW', isolation: 'READ COMMITTED' });

/** The dead row behind each letter that is being published, by the options of that publish. */
const origins = new WeakMap<PublishOptions, ClaimedRow>();

/** The dead delivery, if this publish is its letter. Nothing may then keep the event from being stored. */
export function originOf(options: PublishOptions): Pick<ClaimedRow, 'context'> | undefined {
  return origins.get(options);
}

/** A letter's key at `path`. What could not be a key is replaced or left out, where a publisher would be refused. */
export function letterKeyAt(letter: unknown, path: string, qualify: (key: string) => string): string | undefined {
  const key = readable(() => keyAt(letter, path, ''), undefined);
  if (key === undefined) return undefined;
  const fits = key.length <= LONGEST_NAME && isStorable(key);
  return (fits ? readable(() => qualify(key), undefined) : undefined) ?? qualify(digestOf(key));
}

export interface Death {
  readonly listener: string;
  readonly row: ClaimedRow;
  readonly token: string;
  readonly failure: Failure;
}

export interface DeadLetterParts {
  readonly database: Database;
  readonly queue: Pick<Queue, 'fail'>;
  readonly directory: Pick<Directory, 'routesOf'>;
  readonly logger: TaskHost['logger'];
}

/** Rolls a letter back: its delivery was marked already, or is another instance's by now. */
class NotOursError extends Error {}

/** Marks deliveries dead, and publishes their letters in the same transaction if anyone listens for them. */
export class DeadLetters {
  private readonly writer: CommitWriter<Death> = commitWriter(ACKNOWLEDGE_FIRST, async (deaths, commit) => {
    for (const { row, token, failure } of deaths) {
      if (!(await this.parts.queue.fail(row.id, token, failure, commit))) throw new NotOursError();
    }
  });

  constructor(private readonly parts: DeadLetterParts) {}

  /** Safe to repeat. */
  markDead(death: Death): Promise<void> {
    const tenant = this.parts.database.runtime.tenancy && tenantIn(death.row.context);
    return tenant ? inTenant(tenant, () => this.markAndPublish(death)) : this.markAndPublish(death);
  }

  private async markAndPublish(death: Death): Promise<void> {
    const { database, queue, directory, logger } = this.parts;
    const { events } = database.runtime;
    const name = deadLetterName(death.listener);
    const inProcess = events.hasListeners(name);
    if (!inProcess && directory.routesOf(name).length === 0) {
      await queue.fail(death.row.id, death.token, death.failure);
      return;
    }

    const headers = { ...readable(() => headersOf(death.row), {}) };
    delete headers[SCHEDULE_HEADER];
    const options = { headers };
    origins.set(options, death.row);
    const payload = letterOf(death);
    try {
      await this.mark(death, () => events.publish(name, payload, options));
    } catch (error) {
      if (!inProcess) throw error;
      // A BEFORE_COMMIT listener that throws must keep neither the delivery alive nor the letter from durable listeners.
      const event = { id: randomUUID(), name, headers };
      await this.mark(death, (scope) =>
        events.recorder?.record({ event, payload, version: 1, unchanged: false, options, scope }),
      );
      const delivery = `${death.row.id}${tenantNote(database.runtime.tenancy?.tenant)}`;
      logger.error(`The dead letter of delivery ${delivery} reached only its durable listeners: ${String(error)}`);
    }
  }

  private async mark(death: Death, publish: (scope: Scope) => unknown): Promise<void> {
    const { database } = this.parts;
    try {
      await database.run(MARKING, async () => {
        const scope = database.currentScope() as Scope;
        scope.enlist(this.writer, death);
        await publish(scope);
      });
    } catch (error) {
      if (!causesOf(error).some((cause) => cause instanceof NotOursError)) throw error;
    }
  }
}

function letterOf({ listener, row, failure }: Death): DeadLetter {
  return {
    listener,
    deliveryId: String(row.id),
    name: row.name,
    payload: readable(() => decodePayload(row.payload), row.payload),
    error: failure.error,
    attempts: row.attempts + Number(failure.counts),
  };
}

/** The delivery may have died because a part of it cannot be decoded. */
function readable<Value>(decode: () => Value, otherwise: Value): Value {
  try {
    return decode();
  } catch {
    return otherwise;
  }
}
