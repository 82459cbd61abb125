import type { AdapterConnection } from '@oncommit/core';

const SETS_LOCAL = /\bSET\s+LOCAL\b|\bset_config\s*\(/i;

/** `RESET ALL` leaves the role alone, and a transaction's own modes can no longer be set once it has begun. */
const SESSION = `SELECT name::text, setting::text FROM pg_settings WHERE source = 'session' AND name !~ '^transaction_'
  UNION ALL SELECT 'role', current_setting('role')`;

/** PostgreSQL keeps a local setting when its savepoint is released. This ends it there, as a COMMIT would. */
export class LocalSettings {
  private mayBeSet = false;

  private constructor(
    private readonly real: AdapterConnection,
    /** What the session had set before the test. */
    private readonly session: readonly { name: string; setting: string }[],
  ) {}

  static async of(real: AdapterConnection): Promise<LocalSettings> {
    return new LocalSettings(real, (await real.query<{ name: string; setting: string }>(SESSION)).rows);
  }

  /** Told of each statement that a connection is given, as text or as a driver's object. */
  notice(statement: unknown): void {
    const text = typeof statement === 'string' ? statement : (statement as { text?: unknown } | undefined)?.text;
    if (typeof text === 'string' && SETS_LOCAL.test(text)) this.mayBeSet = true;
  }

  /** Without `always`, only if a statement was seen that may have set something. */
  async reset(always: boolean): Promise<void> {
    if (!always && !this.mayBeSet) return;
    this.mayBeSet = false;
    await this.real.query('RESET ALL');
    for (const { name, setting } of this.session) {
      await this.real.query('SELECT set_config($1, $2, true)', [name, setting]);
    }
  }
}
