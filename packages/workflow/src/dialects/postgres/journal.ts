import { list, raw, render, sql, type SqlDatabase } from '@oncommit/outbox/internal';
import type { JournalQueries, NotesRow } from '../../sql/dialect.js';
import { queryWith } from '../../sql/ride.js';
import { KEYS, LOCKS, NOTES } from '../../sql/tables.js';
import { ONCE_LOCKED, PostgresRider } from './rider.js';

export function postgresJournal(db: SqlDatabase): JournalQueries {
  return {
    // A transaction whose snapshot is older than the row fails here, so the answer is never false.
    async lock(entityId, rider) {
      const statement = sql`
        INSERT INTO ${db.table(LOCKS)} AS l (entity_id, turns) VALUES (${entityId}, 1)
        ON CONFLICT (entity_id) DO UPDATE SET turns = l.turns + 1 RETURNING 1 AS held`;
      await queryWith(rider, db.database, render(statement, 'postgres'));
      return true;
    },

    // A write fails under a snapshot that is out of date, where a SELECT would miss a new row.
    async latestNotes({ workflow, entityId }) {
      const { rows } = await db.query<NotesRow>(sql`
        INSERT INTO ${db.table(NOTES)} AS n (workflow, entity_id) VALUES (${workflow}, ${entityId})
        ON CONFLICT (workflow, entity_id) DO UPDATE SET visit = n.visit
        RETURNING visit, held`);
      return rows[0];
    },

    writeNote: ({ workflow, entityId }, column, value) => sql`
      INSERT INTO ${db.table(NOTES)} (workflow, entity_id, ${raw(column)}) VALUES (${workflow}, ${entityId}, ${value})
      ON CONFLICT (workflow, entity_id) DO UPDATE SET ${raw(column)} = excluded.${raw(column)}`,

    riders: {
      claim({ workflow, entityId }, key, claimedAt) {
        // The column is there only from the migration that `keepKeys` needs.
        const insert = sql`
          INSERT INTO ${db.table(KEYS)} (workflow, entity_id, digest${raw(claimedAt ? ', claimed_at' : '')})
          SELECT ${list([workflow, entityId, key, ...(claimedAt ? [claimedAt] : [])])} ${ONCE_LOCKED}
          ON CONFLICT DO NOTHING RETURNING digest`;
        return new PostgresRider(insert, (digest) => digest !== null);
      },

      latestNotes({ workflow, entityId }) {
        const insert = sql`
          INSERT INTO ${db.table(NOTES)} AS n (workflow, entity_id) SELECT ${workflow}, ${entityId} ${ONCE_LOCKED}
          ON CONFLICT (workflow, entity_id) DO UPDATE SET visit = n.visit
          RETURNING json_build_object('visit', visit, 'held', held)::text`;
        return new PostgresRider(insert, (json) => JSON.parse(json as string) as NotesRow);
      },
    },

    async stampKeys(workflow, time, limit) {
      const { rowCount } = await db.write(sql`
        UPDATE ${db.table(KEYS)} SET claimed_at = ${time} WHERE ctid = ANY (ARRAY(
          SELECT ctid FROM ${db.table(KEYS)} WHERE workflow = ${workflow} AND claimed_at IS NULL
          LIMIT ${raw(limit)} FOR UPDATE SKIP LOCKED))`);
      return rowCount;
    },

    async deleteKeys(workflow, cutoff, limit) {
      const { rowCount } = await db.write(sql`
        DELETE FROM ${db.table(KEYS)} WHERE ctid = ANY (ARRAY(
          SELECT ctid FROM ${db.table(KEYS)} WHERE workflow = ${workflow} AND claimed_at <= (SELECT ${cutoff})
          ORDER BY claimed_at LIMIT ${raw(limit)} FOR UPDATE SKIP LOCKED))`);
      return rowCount;
    },
  };
}
