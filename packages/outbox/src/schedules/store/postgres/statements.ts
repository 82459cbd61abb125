import { sql, type Sql } from '@oncommit/sql/internal/schema';

export const postgres = {
  // DO UPDATE locks the row even where it changes nothing. After DO NOTHING, another transaction could delete it.
  reserve: (table: Sql, id: string): Sql => sql`INSERT INTO ${table} (id) VALUES (${id})
    ON CONFLICT (id) DO UPDATE SET id = excluded.id WHERE false`,
};
