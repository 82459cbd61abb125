import type { Ddl } from '@oncommit/sql/internal/schema';
import { RUNS, STEPS } from '../common/tables.js';

/** The SQLSTATE of a change that was refused in a step's transaction. */
export const REFUSED = 'OC001';

/** The plans are kept for the session, and one that was made while the tables were empty must not scan them. */
const SETTINGS = 'LANGUAGE plpgsql SET enable_seqscan = off SET jit = off';
const NOW = `floor(date_part('epoch', clock_timestamp()) * 1000)::bigint + clock_offset`;
const INTO_STEPS = '(run, name, kind, state, seq, attempts, due_at, value)';
const REPLACING = `ON CONFLICT (run, name) DO UPDATE SET kind = excluded.kind, state = excluded.state,
  seq = excluded.seq, attempts = excluded.attempts, due_at = excluded.due_at, value = excluded.value`;

/**
 * The hot statements are functions, so that each takes one round trip for any number of runs, and a step's checkpoint
 * can fail the COMMIT that it travels with. What this returns is released, and never changes.
 */
export function routines(ddl: Ddl): string[] {
  const [runs, steps] = [ddl.table(RUNS), ddl.table(STEPS)];
  return [
    `CREATE OR REPLACE FUNCTION ${ddl.table('durable_take')}(wanted text, batch json, clock_offset bigint)
RETURNS TABLE (place integer, moment bigint, run ${runs}) ${SETTINGS} AS $$
DECLARE
  request record;
  target text;
BEGIN
  place := -1;
  FOR request IN SELECT * FROM json_to_recordset(batch) AS r(id text, "isStart" boolean, origin text) LOOP
    place := place + 1;
    SELECT uid INTO target FROM ${runs} WHERE fn = wanted AND run_id = request.id FOR NO KEY UPDATE SKIP LOCKED;
    moment := ${NOW};
    UPDATE ${runs} SET epoch = epoch + 1, status = CASE WHEN status = 'waiting' THEN 'running' ELSE status END,
      origin = coalesce(origin, request.origin), started_at = coalesce(started_at, moment)
    WHERE uid = target AND finished_at IS NULL AND (request."isStart" OR epoch > 0 OR ending IS NOT NULL)
    RETURNING * INTO run;
    IF FOUND THEN
      RETURN NEXT;
    END IF;
  END LOOP;
END $$`,

    // A shared lock is enough to order a checkpoint against a cancellation, and lets parallel steps commit together.
    // It takes no JSON, whose parsing would cost the server more than the write.
    `CREATE OR REPLACE FUNCTION ${ddl.table('durable_checkpoint')}(target text, held integer, unless_ending integer,
  step text, step_kind text, step_seq integer, step_attempts integer, result text)
RETURNS integer ${SETTINGS} AS $$
BEGIN
  INSERT INTO ${steps} ${INTO_STEPS}
  SELECT uid, step, step_kind, 'done', step_seq, step_attempts, NULL, result FROM ${runs}
  WHERE uid = target AND epoch = held AND (unless_ending = 0 OR ending IS NULL) FOR SHARE
  ${REPLACING};
  IF NOT FOUND THEN
    RAISE EXCEPTION 'The run was cancelled, or another instance has taken it over.' USING ERRCODE = '${REFUSED}';
  END IF;
  RETURN 0;
END $$`,

    `CREATE OR REPLACE FUNCTION ${ddl.table('durable_save')}(batch json, locking text, clock_offset bigint)
RETURNS text ${SETTINGS} AS $$
DECLARE
  change record;
  held record;
  goal record;
  moment bigint;
  answers text := '';
BEGIN
  FOR change IN SELECT * FROM json_to_recordset(batch)
    AS c(uid text, epoch integer, "unlessEnding" boolean, entries json, state json)
  LOOP
    IF change.state IS NULL AND locking = 'skip' THEN
      SELECT epoch, ending INTO held FROM ${runs} WHERE uid = change.uid FOR SHARE SKIP LOCKED;
    ELSIF change.state IS NULL THEN
      SELECT epoch, ending INTO held FROM ${runs} WHERE uid = change.uid FOR SHARE;
    ELSIF locking = 'skip' THEN
      SELECT epoch, ending INTO held FROM ${runs} WHERE uid = change.uid FOR NO KEY UPDATE SKIP LOCKED;
    ELSE
      SELECT epoch, ending INTO held FROM ${runs} WHERE uid = change.uid FOR NO KEY UPDATE;
    END IF;
    IF NOT FOUND OR held.epoch <> change.epoch OR (change."unlessEnding" AND held.ending IS NOT NULL) THEN
      answers := answers || '0';
      CONTINUE;
    END IF;
    answers := answers || '1';
    IF json_array_length(change.entries) > 0 THEN
      INSERT INTO ${steps} ${INTO_STEPS}
      SELECT change.uid, e.key, e.kind, e.state, e.seq, e.attempts, e."dueAt", e.value
      FROM json_to_recordset(change.entries)
        AS e(key text, kind text, state text, seq integer, attempts integer, "dueAt" bigint, value text)
      ${REPLACING};
    END IF;
    IF change.state IS NOT NULL THEN
      SELECT * INTO goal FROM json_to_record(change.state)
        AS s(status text, ending text, outcome text, problem text, stalls integer, "wakeAt" bigint, keep bigint);
      moment := CASE WHEN goal.keep IS NOT NULL THEN ${NOW} END;
      UPDATE ${runs} SET status = goal.status, ending = coalesce(ending, goal.ending),
        outcome = coalesce(outcome, goal.outcome), problem = goal.problem, stalls = goal.stalls,
        wake_at = goal."wakeAt", finished_at = moment, expires_at = moment + goal.keep,
        epoch = epoch + (moment IS NOT NULL)::integer
      WHERE uid = change.uid;
    END IF;
  END LOOP;
  RETURN answers;
END $$`,
  ];
}
