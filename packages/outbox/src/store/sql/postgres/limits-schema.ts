import type { Ddl } from '@oncommit/sql/internal/schema';
import { addGroupColumn, limitTables, partialGroupIndex } from '../common/limits-schema.js';

/** A queue's statistics are always stale, so the planner is left only the one good plan. */
const ONE_PLAN = `LANGUAGE plpgsql SET enable_seqscan = off SET enable_bitmapscan = off SET enable_sort = off SET jit = off
SET plan_cache_mode = force_generic_plan`;

/** The deliveries come last, since changing them locks out publishers until the migration commits. */
export function addLimits(ddl: Ddl): string[] {
  return [...limitTables(ddl), ...ddl.qualified(routines), addGroupColumn(ddl), partialGroupIndex(ddl)];
}

function routines(ddl: Ddl): string[] {
  const deliveries = ddl.table('deliveries');
  return [
    // Steps from one group to the next, however many rows each has.
    `CREATE OR REPLACE FUNCTION ${ddl.table('groups_after')}(wanted text, previous text, most integer)
RETURNS SETOF text ${ONE_PLAN} AS $$
BEGIN
  IF EXISTS (SELECT FROM ${ddl.table('listeners')} l WHERE l.id = wanted AND l.paused = 1) THEN
    RETURN;
  END IF;
  RETURN QUERY WITH RECURSIVE step (name) AS (
    SELECT previous COLLATE "C"
    UNION ALL
    SELECT (SELECT d.group_key FROM ${deliveries} d WHERE d.state = -1 AND d.listener = wanted AND d.group_key > step.name
      ORDER BY d.group_key LIMIT 1)
    FROM step WHERE step.name IS NOT NULL)
  SELECT name FROM step WHERE name IS NOT NULL OFFSET 1 LIMIT most;
END $$`,

    // Locks the most urgent rows of each group, and returns their ids.
    `CREATE OR REPLACE FUNCTION ${ddl.table('lock_shares')}(wanted text, in_state integer, shares json)
RETURNS bigint[] ${ONE_PLAN} AS $$
BEGIN
  RETURN ARRAY(SELECT f.id FROM json_each_text(shares) s, LATERAL (
    SELECT d.id FROM ${deliveries} d
    WHERE d.state < 0 AND d.state = in_state AND d.listener = wanted AND d.group_key = s.key
    ORDER BY d.priority DESC, d.due_at, d.id LIMIT s.value::integer FOR UPDATE SKIP LOCKED) f);
END $$`,
  ];
}
