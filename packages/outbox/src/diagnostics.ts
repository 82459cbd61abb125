import { channel } from 'node:diagnostics_channel';

/** What the diagnostics channel `oncommit:outbox` carries. It never has a payload. */
export interface OutboxDiagnostic {
  readonly step: 'stored' | 'started' | 'completed' | 'retrying' | 'dead';
  readonly listener: string;
  readonly name: string;
  readonly eventId: string;
  readonly key: string | undefined;
  /** Absent if it has none. */
  readonly tenant?: string;
  /** Absent for `stored`, as are `attempt` and `publishedAt`. */
  readonly deliveryId?: string;
  readonly attempt?: number;
  readonly publishedAt?: Date;
  /** The milliseconds that the attempt took. */
  readonly duration?: number;
  readonly error?: unknown;
}

export const diagnostics = channel('oncommit:outbox');
