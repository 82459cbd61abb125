import { sql, type Sql } from '@oncommit/sql/internal/schema';

export const sqlite = {
  // Any write locks the whole database.
  reserve: (table: Sql, id: string): Sql => sql`INSERT INTO ${table} (id) VALUES (${id}) ON CONFLICT (id) DO NOTHING`,
};
