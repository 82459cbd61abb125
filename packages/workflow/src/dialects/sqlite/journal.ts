import { raw, sql, type SqlDatabase } from '@oncommit/outbox/internal';
import type { JournalQueries, NotesRow } from '../../sql/dialect.js';
import { KEYS, LOCKS, NOTES, rowsOf } from '../../sql/tables.js';

/** Transactions take turns, so every read sees the latest rows. */
export function sqliteJournal(db: SqlDatabase): JournalQueries {
  return {
    async lock(entityId) {
      await db.query(sql`
        INSERT INTO ${db.table(LOCKS)} AS l (entity_id, turns) VALUES (${entityId}, 1)
        ON CONFLICT (entity_id) DO UPDATE SET turns = l.turns + 1`);
      return true;
    },

    async latestNotes(at) {
      return (await db.query<NotesRow>(sql`SELECT visit, held FROM ${db.table(NOTES)} WHERE ${rowsOf(at)}`)).rows[0];
    },

    writeNote: ({ workflow, entityId }, column, value) => sql`
      INSERT INTO ${db.table(NOTES)} (workflow, entity_id, ${raw(column)}) VALUES (${workflow}, ${entityId}, ${value})
      ON CONFLICT (workflow, entity_id) DO UPDATE SET ${raw(column)} = excluded.${raw(column)}`,

    async stampKeys(workflow, time, limit) {
      const { rowCount } = await db.write(sql`
        UPDATE ${db.table(KEYS)} SET claimed_at = ${time} WHERE rowid IN (
          SELECT rowid FROM ${db.table(KEYS)} WHERE workflow = ${workflow} AND claimed_at IS NULL LIMIT ${raw(limit)})`);
      return rowCount;
    },

    async deleteKeys(workflow, cutoff, limit) {
      const { rowCount } = await db.write(sql`
        DELETE FROM ${db.table(KEYS)} WHERE rowid IN (
          SELECT rowid FROM ${db.table(KEYS)} WHERE workflow = ${workflow} AND claimed_at <= (SELECT ${cutoff})
          LIMIT ${raw(limit)})`);
      return rowCount;
    },
  };
}
