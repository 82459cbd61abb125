export const SECOND = 1000;
export const DAY = 86_400_000;

/** No zone changes its clocks and changes them back within this. */
const SHORTEST_SEASON = 7 * DAY;
const OFFSET = /GMT(?:([+-])(\d+):(\d+)(?::(\d+))?)?$/;

/** A formatter is costly to make and to keep. There are only some hundred zones, so none is dropped. */
const zones = new Map<string, TimeZone>();

/** The clock changes of an IANA time zone, as the runtime knows them. All times are milliseconds since 1970. */
export class TimeZone {
  private constructor(private readonly format: Intl.DateTimeFormat | undefined) {}

  /** Undefined if there is none. An offset such as `+01:00` is none, since only some releases of Node know those. */
  static named(name: string): TimeZone | undefined {
    const key = name.toLowerCase();
    if (!zones.has(key) && /^[a-z]/.test(key)) {
      try {
        const format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
        zones.set(key, new TimeZone(format.resolvedOptions().timeZone === 'UTC' ? undefined : format));
      } catch {
        return undefined;
      }
    }
    return zones.get(key);
  }

  /** How far the local clock is ahead of UTC. */
  offsetAt(time: number): number {
    if (!this.format) return 0;
    const text = this.format.format(time);
    const match = OFFSET.exec(text);
    if (!match) throw new Error(`This runtime gives a time zone's offset in an unknown form: ${text}`);
    const [, sign, hours = 0, minutes = 0, seconds = 0] = match;
    return (sign === '-' ? -SECOND : SECOND) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  }

  /** The first moment after `after`, and up to `until`, whose offset is not `offset`. */
  nextChange(offset: number, after: number, until: number): number | undefined {
    for (let same = after; this.format && same < until; same += SHORTEST_SEASON) {
      let changed = Math.min(same + SHORTEST_SEASON, until);
      if (this.offsetAt(changed) === offset) continue;
      while (changed - same > 1) {
        const middle = Math.floor((same + changed) / 2);
        if (this.offsetAt(middle) === offset) same = middle;
        else changed = middle;
      }
      return changed;
    }
    return undefined;
  }

  /** Whether the local clock has shown this time once already, and was put back since. */
  repeats(time: number): boolean {
    const before = this.offsetAt(time - DAY);
    const putBack = before - this.offsetAt(time);
    return putBack > 0 && this.offsetAt(time - putBack) === before;
  }
}
