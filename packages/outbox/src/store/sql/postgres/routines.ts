import type { Ddl } from '@oncommit/sql/internal/schema';

/**
 * The two hot statements are functions. The server keeps their plans without named prepared statements, which
 * PgBouncer may not carry, and a publish takes its locks and writes its rows in one round trip.
 */
export function routines(ddl: Ddl): string[] {
  const deliveries = ddl.table('deliveries');
  return [
    // Deferred constraints are checked first: nothing may wait for another transaction once key locks are held.
    `CREATE OR REPLACE FUNCTION ${ddl.table('append')}(locks integer[], batch json, clock_offset bigint)
RETURNS integer LANGUAGE plpgsql AS $$
DECLARE
  bucket integer;
  moment bigint;
BEGIN
  IF cardinality(locks) > 0 THEN
    SET CONSTRAINTS ALL IMMEDIATE;
    FOREACH bucket IN ARRAY locks LOOP
      PERFORM pg_advisory_xact_lock('${deliveries}'::regclass::oid::integer, bucket);
    END LOOP;
  END IF;
  moment := floor(date_part('epoch', clock_timestamp()) * 1000)::bigint + clock_offset;
  INSERT INTO ${deliveries} (published_at, due_at, place, finished_at, state, priority, max_attempts,
    listener, ordering_key, event_id, name, payload, headers, context, error)
  SELECT moment, moment + r.delay, CASE WHEN r.delay > 0 THEN moment + r.delay ELSE 0 END,
    CASE WHEN r.error IS NOT NULL THEN moment END, r.state, r.priority, r."maxAttempts",
    r.listener, r.key, r."eventId", r.name, r.payload, r.headers, r.context, r.error
  FROM json_to_recordset(batch) AS r(delay bigint, state integer, priority integer, "maxAttempts" integer,
    listener text, key text, "eventId" text, name text, payload text, headers text, context text, error text);
  RETURN 0;
END $$`,

    // A queue's statistics are always stale, so the planner is left only the one good plan.
    `CREATE OR REPLACE FUNCTION ${ddl.table('take')}(wanted text, claim text, most integer)
RETURNS TABLE (id bigint, ordering_key text, place bigint, published_at bigint, due_at bigint, priority integer,
  attempts integer, max_attempts integer, suspicion integer, event_id text, name text, payload text, headers text,
  context text)
LANGUAGE plpgsql SET enable_seqscan = off SET enable_bitmapscan = off SET enable_sort = off SET jit = off
SET plan_cache_mode = force_generic_plan AS $$
BEGIN
  IF EXISTS (SELECT FROM ${ddl.table('listeners')} l WHERE l.id = wanted AND l.paused = 1) THEN
    RETURN;
  END IF;
  RETURN QUERY UPDATE ${deliveries} d SET state = 2, token = claim
  WHERE d.id = ANY (ARRAY(
    SELECT r.id FROM ${deliveries} r WHERE r.listener = wanted AND r.state = 0
    ORDER BY r.priority DESC, r.due_at, r.id LIMIT most FOR UPDATE SKIP LOCKED))
  RETURNING d.id, d.ordering_key, d.place, d.published_at, d.due_at, d.priority, d.attempts, d.max_attempts,
    d.suspicion, d.event_id, d.name, d.payload, d.headers, d.context;
END $$`,
  ];
}
