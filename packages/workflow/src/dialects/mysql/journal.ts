import { raw, sql, type Sql, type SqlDatabase } from '@oncommit/outbox/internal';
import type { Integer, JournalQueries, NotesRow } from '../../sql/dialect.js';
import { KEYS, LOCKS, NOTES, rowsOf } from '../../sql/tables.js';

/**
 * A plain SELECT may read an old snapshot, and a locking one for a missing row locks a gap, where two entities can
 * deadlock. So a step inserts a row before it reads it, and never deletes by a range.
 */
export function mysqlJournal(db: SqlDatabase): JournalQueries {
  /** Runs at READ COMMITTED, which locks no gaps. */
  const sweep = async (statement: Sql): Promise<number> => (await db.transaction(() => db.query(statement))).rowCount;

  return {
    // The INSERT takes the lock and changes nothing. So the SELECT shows what the snapshot holds, and the UPDATE finds
    // the row only if that is current.
    async lock(entityId) {
      await db.query(sql`
        INSERT INTO ${db.table(LOCKS)} (entity_id, turns) VALUES (${entityId}, 0)
        ON DUPLICATE KEY UPDATE turns = turns`);
      const { rows } = await db.query<{ turns: Integer }>(sql`
        SELECT turns FROM ${db.table(LOCKS)} WHERE entity_id = ${entityId}`);
      const { rowCount } = await db.query(sql`
        UPDATE ${db.table(LOCKS)} SET turns = turns + 1
        WHERE entity_id = ${entityId} AND turns = ${Number(rows[0]?.turns ?? -1)}`);
      return rowCount > 0;
    },

    async latestNotes(at) {
      await db.query(sql`
        INSERT INTO ${db.table(NOTES)} (workflow, entity_id) VALUES (${at.workflow}, ${at.entityId})
        ON DUPLICATE KEY UPDATE visit = visit`);
      const { rows } = await db.query<NotesRow>(sql`
        SELECT visit, held FROM ${db.table(NOTES)} WHERE ${rowsOf(at)} FOR UPDATE`);
      return rows[0];
    },

    writeNote: ({ workflow, entityId }, column, value) => sql`
      INSERT INTO ${db.table(NOTES)} (workflow, entity_id, ${raw(column)}) VALUES (${workflow}, ${entityId}, ${value})
      ON DUPLICATE KEY UPDATE ${raw(column)} = VALUES(${raw(column)})`,

    stampKeys: (workflow, time, limit) =>
      sweep(sql`
        UPDATE ${db.table(KEYS)} FORCE INDEX (by_age) SET claimed_at = ${time}
        WHERE workflow = ${workflow} AND claimed_at IS NULL LIMIT ${raw(limit)}`),

    deleteKeys: (workflow, cutoff, limit) =>
      sweep(sql`
        DELETE FROM ${db.table(KEYS)} WHERE workflow = ${workflow} AND claimed_at <= ${cutoff}
        ORDER BY claimed_at LIMIT ${raw(limit)}`),
  };
}
