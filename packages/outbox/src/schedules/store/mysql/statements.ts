import { sql, type Sql } from '@oncommit/sql/internal/schema';

export const mysql = {
  // INSERT IGNORE would take a shared lock, and two callers that then write would deadlock.
  reserve: (table: Sql, id: string): Sql =>
    sql`INSERT INTO ${table} (id) VALUES (${id}) ON DUPLICATE KEY UPDATE id = id`,
};
