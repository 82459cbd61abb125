import type { EntityId } from '../definition/step.js';
import type { State } from '../state.js';

/** An entity in a state. */
export interface ListedEntity {
  readonly id: EntityId;
  /** When it came there from another state. Undefined if its history does not tell. */
  readonly since: Date | undefined;
  /** Absent if the entity has none. */
  readonly tenant?: string;
}

export interface ListOptions<Name extends State = State> {
  readonly state: Name;
  /** The size of a page. Default 100, at most 1,000. */
  readonly limit?: number;
  /** The last entity of the page that you have, for the next. */
  readonly after?: ListedEntity | undefined;
}

/** The same, once it is checked. */
export interface PageRequest extends ListOptions {
  readonly workflow: string;
  readonly limit: number;
  /** It is the initial state, so entities with no state are in it. */
  readonly orUnset: boolean;
}
