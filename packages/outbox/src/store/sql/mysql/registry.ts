import { sql, type Sql } from '@oncommit/sql/internal/schema';
import { SqlRegistry } from '../common/registry.js';

export class MysqlRegistry extends SqlRegistry {
  protected override upsertListener(id: string, events: string): Sql {
    return sql`INSERT INTO ${this.listenerTable} (id, events) VALUES (${id}, ${events})
      ON DUPLICATE KEY UPDATE events = ${events}`;
  }
}
