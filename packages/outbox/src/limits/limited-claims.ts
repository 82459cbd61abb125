import { ignore } from '@oncommit/resilience/internal';
import { decodePayload } from '../codec/stored-event.js';
import { groupOf } from '../listeners/group.js';
import type { Limits, Rule } from '../listeners/limit.js';
import type { Admission, ClaimSource, SourceRequest } from '../ordering/admission.js';
import type { ClaimedRow } from '../store/rows.js';
import type { Claimed, Store } from '../store/store.js';
import { UNLIMITED, type Room } from './allowance.js';
import { FairClaims, type FairClaim, type Plan } from './fair-claims.js';
import type { Permit } from './holdings.js';
import type { Limiter } from './limiter.js';

export interface LimitedParts {
  readonly store: Pick<Store, 'queue' | 'groups'>;
  readonly listener: string;
  readonly limits: Limits;
  /** Undefined if the limits have no numbers. */
  readonly limiter: Limiter | undefined;
  /** The id of the lease that a claim was made under. */
  leaseOf(token: string): string;
  /** Something that had to wait may start after `delay`. */
  claimIn(delay: number): void;
}

export interface PermittedAdmission extends Admission {
  /** The permit of each row of each lane. */
  readonly permits?: readonly (readonly Permit[])[];
  /** Rows whose turn has come, but that the limits refuse. */
  readonly refused?: readonly ClaimedRow[];
}

/** The one group of a listener that has none. */
const ALL = '';

/** Claims no more than a listener's limits have room for, and lets a row through only with its permit. */
export class LimitedClaims implements ClaimSource {
  planned: Promise<void> | undefined;
  private readonly fair: FairClaims | undefined;
  /** The rules that all deliveries count against together, and the rest. */
  private readonly shared: readonly Rule[];
  private readonly separate: readonly Rule[];
  /** The groups of the last claim's rows, since finding one decodes the payload. */
  private readonly groups = new Map<number, string>();
  private previousTurn: string | undefined;

  constructor(
    private readonly source: ClaimSource,
    private readonly parts: LimitedParts,
  ) {
    const { store, listener, limits } = parts;
    const isShared = ({ path, per }: Rule): boolean => path < 0 && (per === 0 || !limits.grouping?.rated);
    this.shared = limits.rules.filter(isShared);
    this.separate = limits.rules.filter((rule) => !isShared(rule));
    const rates = this.separate.filter(({ per }) => per > 0);
    this.fair = limits.grouping && new FairClaims({ store, listener, rates, groupOf: this.groupOf });
  }

  async claim(request: SourceRequest): Promise<Claimed> {
    const { fair, parts } = this;
    const planning = this.plan(request);
    this.planned = planning.then(ignore, ignore);
    const { room, shared, separate, plan } = await planning;

    const within = { ...request, limit: Math.min(request.limit, room) };
    const found = within.limit === 0 ? undefined : await (plan ? fair?.claim(within, plan) : this.source.claim(within));
    const { rows = [], more = false, holding = false, dueIn = Infinity }: Partial<FairClaim> = found ?? {};
    parts.limiter?.note({ turn: fair?.turn ?? '', holding: holding || rows.length === room });
    parts.claimIn(Math.min(shared.opensIn, separate.opensIn, dueIn));
    return { rows, more };
  }

  /** `room` is what the shared rules leave. */
  private async plan(request: SourceRequest): Promise<{ room: number; shared: Room; separate: Room; plan?: Plan }> {
    const { fair, parts } = this;
    this.groups.clear();
    const survey = await parts.limiter?.survey(parts.leaseOf(request.token));
    const shared = survey?.under(this.shared) ?? UNLIMITED;
    const separate = survey?.under(this.separate) ?? UNLIMITED;
    await shared.load([ALL]);
    const room = shared.room(ALL);
    // Groups that share a limit must take turns across instances, and across restarts.
    if (fair && survey && (this.shared.length > 0 || this.previousTurn === undefined)) fair.turn = survey.turn;
    this.previousTurn = fair?.turn;
    const limit = Math.min(request.limit, room);
    return { room, shared, separate, plan: limit > 0 ? await fair?.plan({ ...request, limit }, separate) : undefined };
  }

  async admit(token: string, rows: ClaimedRow[]): Promise<PermittedAdmission> {
    const { limiter } = this.parts;
    const admitted = await this.source.admit(token, rows);
    const lanes = this.fair?.interleave(admitted.lanes, this.previousTurn ?? '') ?? admitted.lanes;
    if (!limiter || lanes.length === 0) return { ...admitted, lanes };

    const permits = await limiter.grant(lanes.map((lane) => lane.map(this.groupOf)));
    const refused = lanes.flatMap((lane, index) => lane.splice(permits[index]?.length ?? 0));
    const some = (list: readonly unknown[]): boolean => list.length > 0;
    return { ...admitted, lanes: lanes.filter(some), permits: permits.filter(some), refused };
  }

  /** The payload decides, since a row may have been stored when the listener's limit went by other paths. */
  private readonly groupOf = (row: ClaimedRow): string => {
    const { grouping } = this.parts.limits;
    if (!grouping) return ALL;
    let group = this.groups.get(row.id);
    if (group === undefined) this.groups.set(row.id, (group = groupOf(grouping, { ...row, payload: payloadOf(row) })));
    return group;
  };
}

/** A payload that cannot be decoded fails when it runs, as it does with no limit. */
function payloadOf({ payload }: ClaimedRow): unknown {
  try {
    return decodePayload(payload);
  } catch {
    return undefined;
  }
}
