import { hashOf, sql, type SqlDatabase } from '@oncommit/sql/internal/schema';
import type { Connection, Notifications } from '../../store.js';
import { executorOf } from '../common/tables.js';

export class PostgresNotifications implements Notifications {
  /** From the names in the options, as every release on these tables derives it. */
  readonly channel: string;

  constructor(private readonly db: SqlDatabase) {
    this.channel = `oncommit_${hashOf(db.ddl.table(''))}`;
  }

  async send(text: string, on?: Connection): Promise<void> {
    await this.db.query(sql`SELECT 1 FROM pg_notify(${this.channel}, ${text})`, executorOf(on));
  }
}
