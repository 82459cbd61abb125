-- Written at 2026-12-24T21:19:57.901Z
CREATE FUNCTION public.oncommit_append(locks integer[], batch json, clock_offset bigint) RETURNS integer
    LANGUAGE plpgsql
    AS $$
DECLARE
  bucket integer;
  moment bigint;
BEGIN
  IF cardinality(locks) > 0 THEN
    SET CONSTRAINTS ALL IMMEDIATE;
    FOREACH bucket IN ARRAY locks LOOP
      PERFORM pg_advisory_xact_lock('public."oncommit_deliveries"'::regclass::oid::integer, bucket);
    END LOOP;
  END IF;
  moment := floor(date_part('epoch', clock_timestamp()) * 1000)::bigint + clock_offset;
  INSERT INTO public."oncommit_deliveries" (published_at, due_at, place, finished_at, state, priority, max_attempts,
    listener, ordering_key, event_id, name, payload, headers, context, error)
  SELECT moment, moment + r.delay, CASE WHEN r.delay > 0 THEN moment + r.delay ELSE 0 END,
    CASE WHEN r.error IS NOT NULL THEN moment END, r.state, r.priority, r."maxAttempts",
    r.listener, r.key, r."eventId", r.name, r.payload, r.headers, r.context, r.error
  FROM json_to_recordset(batch) AS r(delay bigint, state integer, priority integer, "maxAttempts" integer,
    listener text, key text, "eventId" text, name text, payload text, headers text, context text, error text);
  RETURN 0;
END $$;
CREATE FUNCTION public.oncommit_durable_checkpoint(target text, held integer, unless_ending integer, step text, step_kind text, step_seq integer, step_attempts integer, result text) RETURNS integer
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    AS $$
BEGIN
  INSERT INTO "public"."oncommit_durable_steps" (run, name, kind, state, seq, attempts, due_at, value)
  SELECT uid, step, step_kind, 'done', step_seq, step_attempts, NULL, result FROM "public"."oncommit_durable_runs"
  WHERE uid = target AND epoch = held AND (unless_ending = 0 OR ending IS NULL) FOR SHARE
  ON CONFLICT (run, name) DO UPDATE SET kind = excluded.kind, state = excluded.state,
  seq = excluded.seq, attempts = excluded.attempts, due_at = excluded.due_at, value = excluded.value;
  IF NOT FOUND THEN
    RAISE EXCEPTION 'The run was cancelled, or another instance has taken it over.' USING ERRCODE = 'OC001';
  END IF;
  RETURN 0;
END $$;
CREATE FUNCTION public.oncommit_durable_save(batch json, locking text, clock_offset bigint) RETURNS text
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    AS $$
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
      SELECT epoch, ending INTO held FROM "public"."oncommit_durable_runs" WHERE uid = change.uid FOR SHARE SKIP LOCKED;
    ELSIF change.state IS NULL THEN
      SELECT epoch, ending INTO held FROM "public"."oncommit_durable_runs" WHERE uid = change.uid FOR SHARE;
    ELSIF locking = 'skip' THEN
      SELECT epoch, ending INTO held FROM "public"."oncommit_durable_runs" WHERE uid = change.uid FOR NO KEY UPDATE SKIP LOCKED;
    ELSE
      SELECT epoch, ending INTO held FROM "public"."oncommit_durable_runs" WHERE uid = change.uid FOR NO KEY UPDATE;
    END IF;
    IF NOT FOUND OR held.epoch <> change.epoch OR (change."unlessEnding" AND held.ending IS NOT NULL) THEN
      answers := answers || '0';
      CONTINUE;
    END IF;
    answers := answers || '1';
    IF json_array_length(change.entries) > 0 THEN
      INSERT INTO "public"."oncommit_durable_steps" (run, name, kind, state, seq, attempts, due_at, value)
      SELECT change.uid, e.key, e.kind, e.state, e.seq, e.attempts, e."dueAt", e.value
      FROM json_to_recordset(change.entries)
        AS e(key text, kind text, state text, seq integer, attempts integer, "dueAt" bigint, value text)
      ON CONFLICT (run, name) DO UPDATE SET kind = excluded.kind, state = excluded.state,
  seq = excluded.seq, attempts = excluded.attempts, due_at = excluded.due_at, value = excluded.value;
    END IF;
    IF change.state IS NOT NULL THEN
      SELECT * INTO goal FROM json_to_record(change.state)
        AS s(status text, ending text, outcome text, problem text, stalls integer, "wakeAt" bigint, keep bigint);
      moment := CASE WHEN goal.keep IS NOT NULL THEN floor(date_part('epoch', clock_timestamp()) * 1000)::bigint + clock_offset END;
      UPDATE "public"."oncommit_durable_runs" SET status = goal.status, ending = coalesce(ending, goal.ending),
        outcome = coalesce(outcome, goal.outcome), problem = goal.problem, stalls = goal.stalls,
        wake_at = goal."wakeAt", finished_at = moment, expires_at = moment + goal.keep,
        epoch = epoch + (moment IS NOT NULL)::integer
      WHERE uid = change.uid;
    END IF;
  END LOOP;
  RETURN answers;
END $$;
CREATE TABLE public.oncommit_durable_runs (
    uid text NOT NULL COLLATE pg_catalog."C",
    created_at bigint NOT NULL,
    started_at bigint,
    wake_at bigint,
    finished_at bigint,
    expires_at bigint,
    epoch integer DEFAULT 0 NOT NULL,
    stalls integer DEFAULT 0 NOT NULL,
    ordinal integer DEFAULT 0 NOT NULL,
    fn text NOT NULL COLLATE pg_catalog."C",
    run_id text NOT NULL COLLATE pg_catalog."C",
    status text NOT NULL COLLATE pg_catalog."C",
    ending text COLLATE pg_catalog."C",
    parent text DEFAULT ''::text NOT NULL COLLATE pg_catalog."C",
    parent_step text DEFAULT ''::text NOT NULL COLLATE pg_catalog."C",
    input text NOT NULL,
    outcome text,
    problem text,
    origin text
);
CREATE FUNCTION public.oncommit_durable_take(wanted text, batch json, clock_offset bigint) RETURNS TABLE(place integer, moment bigint, run public.oncommit_durable_runs)
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    AS $$
DECLARE
  request record;
  target text;
BEGIN
  place := -1;
  FOR request IN SELECT * FROM json_to_recordset(batch) AS r(id text, "isStart" boolean, origin text) LOOP
    place := place + 1;
    SELECT uid INTO target FROM "public"."oncommit_durable_runs" WHERE fn = wanted AND run_id = request.id FOR NO KEY UPDATE SKIP LOCKED;
    moment := floor(date_part('epoch', clock_timestamp()) * 1000)::bigint + clock_offset;
    UPDATE "public"."oncommit_durable_runs" SET epoch = epoch + 1, status = CASE WHEN status = 'waiting' THEN 'running' ELSE status END,
      origin = coalesce(origin, request.origin), started_at = coalesce(started_at, moment)
    WHERE uid = target AND finished_at IS NULL AND (request."isStart" OR epoch > 0 OR ending IS NOT NULL)
    RETURNING * INTO run;
    IF FOUND THEN
      RETURN NEXT;
    END IF;
  END LOOP;
END $$;
CREATE FUNCTION public.oncommit_groups_after(wanted text, previous text, most integer) RETURNS SETOF text
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_sort TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
BEGIN
  IF EXISTS (SELECT FROM public."oncommit_listeners" l WHERE l.id = wanted AND l.paused = 1) THEN
    RETURN;
  END IF;
  RETURN QUERY WITH RECURSIVE step (name) AS (
    SELECT previous COLLATE "C"
    UNION ALL
    SELECT (SELECT d.group_key FROM public."oncommit_deliveries" d WHERE d.state = -1 AND d.listener = wanted AND d.group_key > step.name
      ORDER BY d.group_key LIMIT 1)
    FROM step WHERE step.name IS NOT NULL)
  SELECT name FROM step WHERE name IS NOT NULL OFFSET 1 LIMIT most;
END $$;
CREATE FUNCTION public.oncommit_lock_shares(wanted text, in_state integer, shares json) RETURNS bigint[]
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_sort TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
BEGIN
  RETURN ARRAY(SELECT f.id FROM json_each_text(shares) s, LATERAL (
    SELECT d.id FROM public."oncommit_deliveries" d
    WHERE d.state < 0 AND d.state = in_state AND d.listener = wanted AND d.group_key = s.key
    ORDER BY d.priority DESC, d.due_at, d.id LIMIT s.value::integer FOR UPDATE SKIP LOCKED) f);
END $$;
CREATE FUNCTION public.oncommit_take(wanted text, claim text, most integer) RETURNS TABLE(id bigint, ordering_key text, place bigint, published_at bigint, due_at bigint, priority integer, attempts integer, max_attempts integer, suspicion integer, event_id text, name text, payload text, headers text, context text)
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_sort TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
BEGIN
  IF EXISTS (SELECT FROM public."oncommit_listeners" l WHERE l.id = wanted AND l.paused = 1) THEN
    RETURN;
  END IF;
  RETURN QUERY UPDATE public."oncommit_deliveries" d SET state = 2, token = claim
  WHERE d.id = ANY (ARRAY(
    SELECT r.id FROM public."oncommit_deliveries" r WHERE r.listener = wanted AND r.state = 0
    ORDER BY r.priority DESC, r.due_at, r.id LIMIT most FOR UPDATE SKIP LOCKED))
  RETURNING d.id, d.ordering_key, d.place, d.published_at, d.due_at, d.priority, d.attempts, d.max_attempts,
    d.suspicion, d.event_id, d.name, d.payload, d.headers, d.context;
END $$;
CREATE TABLE public.effects (
    id integer NOT NULL,
    name character varying(50) NOT NULL
);
CREATE SEQUENCE public.effects_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.effects_id_seq OWNED BY public.effects.id;
CREATE TABLE public.oncommit_deliveries (
    id bigint NOT NULL,
    published_at bigint NOT NULL,
    due_at bigint NOT NULL,
    place bigint NOT NULL,
    finished_at bigint,
    state integer NOT NULL,
    priority integer NOT NULL,
    attempts integer DEFAULT 0 NOT NULL,
    max_attempts integer,
    suspicion integer DEFAULT 0 NOT NULL,
    listener text NOT NULL COLLATE pg_catalog."C",
    ordering_key text COLLATE pg_catalog."C",
    token text COLLATE pg_catalog."C",
    event_id text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL COLLATE pg_catalog."C",
    payload text NOT NULL,
    headers text,
    context text,
    error text,
    group_key text COLLATE pg_catalog."C"
)
WITH (autovacuum_vacuum_scale_factor='0.02', autovacuum_vacuum_threshold='1000', autovacuum_vacuum_cost_delay='0', vacuum_truncate='false');
ALTER TABLE public.oncommit_deliveries ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.oncommit_deliveries_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.oncommit_durable_signals (
    id bigint NOT NULL,
    expires_at bigint,
    fn text NOT NULL COLLATE pg_catalog."C",
    run_id text NOT NULL COLLATE pg_catalog."C",
    event text NOT NULL COLLATE pg_catalog."C",
    value text NOT NULL
);
ALTER TABLE public.oncommit_durable_signals ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.oncommit_durable_signals_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.oncommit_durable_steps (
    due_at bigint,
    seq integer NOT NULL,
    attempts integer NOT NULL,
    children integer DEFAULT 0 NOT NULL,
    run text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL COLLATE pg_catalog."C",
    kind text NOT NULL COLLATE pg_catalog."C",
    state text NOT NULL COLLATE pg_catalog."C",
    value text
);
CREATE TABLE public.oncommit_event_ids (
    name text NOT NULL COLLATE pg_catalog."C",
    event_id text NOT NULL COLLATE pg_catalog."C",
    expires_at bigint NOT NULL
);
CREATE TABLE public.oncommit_held_groups (
    id bigint NOT NULL,
    listener text NOT NULL COLLATE pg_catalog."C",
    group_key text NOT NULL COLLATE pg_catalog."C",
    due_at bigint NOT NULL
);
ALTER TABLE public.oncommit_held_groups ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.oncommit_held_groups_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.oncommit_idempotency_keys (
    id text NOT NULL COLLATE pg_catalog."C",
    holder character varying(36) NOT NULL,
    fingerprint character varying(64),
    outcome text,
    expires_at bigint NOT NULL
);
CREATE TABLE public.oncommit_limit_ledgers (
    listener text NOT NULL COLLATE pg_catalog."C",
    version bigint NOT NULL,
    content text NOT NULL
);
CREATE TABLE public.oncommit_limit_starts (
    listener text NOT NULL COLLATE pg_catalog."C",
    bucket text NOT NULL COLLATE pg_catalog."C",
    slice bigint NOT NULL,
    total bigint NOT NULL,
    expires_at bigint NOT NULL
);
CREATE TABLE public.oncommit_listeners (
    id text NOT NULL COLLATE pg_catalog."C",
    events text NOT NULL,
    paused integer DEFAULT 0 NOT NULL
);
CREATE TABLE public.oncommit_pipeline_checkpoints (
    name text NOT NULL COLLATE pg_catalog."C",
    records bigint NOT NULL,
    fingerprint character varying(64) NOT NULL,
    updated_at bigint NOT NULL
);
CREATE TABLE public.oncommit_relays (
    id text NOT NULL COLLATE pg_catalog."C",
    listeners text NOT NULL,
    started_at bigint NOT NULL,
    seen_at bigint NOT NULL,
    expires_at bigint NOT NULL
);
CREATE TABLE public.oncommit_schedules (
    id text NOT NULL COLLATE pg_catalog."C",
    next_at bigint,
    last_at bigint,
    timer character varying(36),
    missed character varying(16),
    overlap character varying(16),
    unchanged integer,
    cron text,
    time_zone text COLLATE pg_catalog."C",
    event_name text COLLATE pg_catalog."C",
    payload text
);
CREATE TABLE public.oncommit_versions (
    component character varying(64) NOT NULL,
    version integer NOT NULL
);
CREATE TABLE public.oncommit_workflow_history (
    id bigint NOT NULL,
    workflow text NOT NULL COLLATE pg_catalog."C",
    entity_id text NOT NULL COLLATE pg_catalog."C",
    outcome text NOT NULL COLLATE pg_catalog."C",
    recorded_at bigint NOT NULL,
    entry text NOT NULL
);
ALTER TABLE public.oncommit_workflow_history ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.oncommit_workflow_history_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.oncommit_workflow_keys (
    workflow text NOT NULL COLLATE pg_catalog."C",
    entity_id text NOT NULL COLLATE pg_catalog."C",
    digest text NOT NULL COLLATE pg_catalog."C",
    claimed_at bigint
);
CREATE TABLE public.oncommit_workflow_locks (
    entity_id text NOT NULL COLLATE pg_catalog."C",
    turns bigint NOT NULL
);
CREATE TABLE public.oncommit_workflow_notes (
    workflow text NOT NULL COLLATE pg_catalog."C",
    entity_id text NOT NULL COLLATE pg_catalog."C",
    visit text,
    held text
);
CREATE TABLE public.orders (
    id character varying(50) NOT NULL,
    state character varying(50)
);
ALTER TABLE ONLY public.effects ALTER COLUMN id SET DEFAULT nextval('public.effects_id_seq'::regclass);
INSERT INTO public.effects (id, name) VALUES (1, 'charge first');
INSERT INTO public.effects (id, name) VALUES (2, 'record 1');
INSERT INTO public.effects (id, name) VALUES (3, 'record 2');
INSERT INTO public.effects (id, name) VALUES (4, 'charge first');
INSERT INTO public.effects (id, name) VALUES (5, 'record 1');
INSERT INTO public.effects (id, name) VALUES (6, 'record 2');
INSERT INTO public.effects (id, name) VALUES (7, 'a: completed reserve');
INSERT INTO public.effects (id, name) VALUES (8, 'a: retrying reserve');
INSERT INTO public.effects (id, name) VALUES (9, 'a: sleeping reserve');
INSERT INTO public.effects (id, name) VALUES (10, 'é b: call x 1');
INSERT INTO public.effects (id, name) VALUES (11, 'a: waiting reserve');
INSERT INTO public.effects (id, name) VALUES (12, 'a: call x 1');
INSERT INTO public.effects (id, name) VALUES (13, 'a: signalled reserve');
INSERT INTO public.effects (id, name) VALUES (14, 'é b: call y 1');
INSERT INTO public.effects (id, name) VALUES (15, 'a: call y 1');
INSERT INTO public.effects (id, name) VALUES (16, 'a: expiring reserve');
INSERT INTO public.effects (id, name) VALUES (17, 'a: mapping reserve');
INSERT INTO public.effects (id, name) VALUES (18, 'a: undoing reserve');
INSERT INTO public.effects (id, name) VALUES (19, 'a: stuck reserve');
INSERT INTO public.effects (id, name) VALUES (20, 'a: cancelling reserve');
INSERT INTO public.effects (id, name) VALUES (21, 'a: completed book');
INSERT INTO public.effects (id, name) VALUES (22, 'é b: completed reserve');
INSERT INTO public.effects (id, name) VALUES (23, 'é b: retrying reserve');
INSERT INTO public.effects (id, name) VALUES (24, 'é b: sleeping reserve');
INSERT INTO public.effects (id, name) VALUES (25, 'é b: waiting reserve');
INSERT INTO public.effects (id, name) VALUES (26, 'é b: completed book');
INSERT INTO public.effects (id, name) VALUES (27, 'é b: signalled reserve');
INSERT INTO public.effects (id, name) VALUES (28, 'a: part quick');
INSERT INTO public.effects (id, name) VALUES (29, 'é b: expiring reserve');
INSERT INTO public.effects (id, name) VALUES (30, 'é b: mapping reserve');
INSERT INTO public.effects (id, name) VALUES (31, 'é b: undoing reserve');
INSERT INTO public.effects (id, name) VALUES (32, 'é b: stuck reserve');
INSERT INTO public.effects (id, name) VALUES (33, 'é b: cancelling reserve');
INSERT INTO public.effects (id, name) VALUES (34, 'é b: part quick');
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (1, 1798147197236, 1798164000000, 1798164000000, NULL, 1, 0, 0, NULL, 0, 'oncommit.timer:nightly', '﷐﷐nightly', NULL, '08ba977b-b890-456b-b478-7af59eda1e9b', 'oncommit.timer', '{"$":"undefined"}', '{"$":"object","nonce":"Pz_F_Iqbn_tNITfnZzXleQ","v":[]}', '﷐﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (2, 1798147197373, 1798148997373, 1798148997373, NULL, 1, 0, 0, NULL, 0, 'workflow:order', '﷐a﷐of a', NULL, '841e17e5-957a-48d8-8b70-8b8266f390b8', 'workflow:timer', '{"kind":"timer","visit":"ad33304c-356e-40a1-96d7-386fcda74ff9","after":1800000,"chain":0,"id":"of a"}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (4, 1798147197389, 1798185600000, 1798185600000, NULL, 1, 0, 0, NULL, 0, 'oncommit.timers', '﷐a﷐report', NULL, 'e4b23509-5d3f-43db-8142-f2d2dae52e6b', 'oncommit.timer', '{"$":"undefined"}', '{"$":"object","nonce":"1MNzvvBVABHpA1WZWY5-dA","v":[]}', '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (9, 1798147197402, 1798147197402, 0, NULL, -1, 0, 0, NULL, 0, 'calls', NULL, NULL, '735f47f4-3f12-4888-92bd-4c077046febb', 'call', '{"host":"x","n":2}', NULL, '﷐a﷐', NULL, '#KpUSiC7JU2KSsQDroBCbpl-uehp');
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (10, 1798147197404, 1798147197404, 0, NULL, -1, 0, 0, NULL, 0, 'calls', NULL, NULL, '1c747e2a-36bd-41b7-a471-42de7deaf937', 'call', '{"host":"y","n":2}', NULL, '﷐a﷐', NULL, '#TBVkgIN0crOSsvIMeuP9mOgtgpl');
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (23, 1798147197477, 1798148997477, 1798148997477, NULL, 1, 0, 0, NULL, 0, 'workflow:order', '﷐é b﷐of é b', NULL, '7f09c1e3-198d-43eb-b391-8fc32f95dbdb', 'workflow:timer', '{"kind":"timer","visit":"3d35f852-be51-47f9-b51a-4777562c93db","after":1800000,"chain":0,"id":"of é b"}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (25, 1798147197486, 1798185600000, 1798185600000, NULL, 1, 0, 0, NULL, 0, 'oncommit.timers', '﷐é b﷐report', NULL, 'f4b245ac-af7d-45ac-8a35-4a88b12b9651', 'oncommit.timer', '{"$":"undefined"}', '{"$":"object","nonce":"G0hYHFRF3Tc0LPBLZg91ZQ","v":[]}', '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (3, 1798147197377, 1798147197377, 0, 1798147197601, 5, 0, 1, NULL, 0, 'jobs', NULL, NULL, 'dead', 'job', '{"name":"dead"}', '{"$":"object","nonce":"i7a8-R1Tyhiupqx6SVz8Ww","v":[]}', '﷐a﷐', 'NonRetryableError: refused', NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (21, 1798147197445, 1798147197445, 0, 1798147197602, 6, 0, 1, NULL, 0, 'durable.inbox.refund', '﷐a﷐signalled', NULL, '43901ca1-10a5-4b63-b108-15196fdf0d57', 'oncommit.signal', '{"by":"a"}', '{"oncommit-signal":"approved"}', '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (22, 1798147197450, 1798147197450, 0, 1798147197621, 6, 0, 1, NULL, 0, 'durable.inbox.refund', '﷐a﷐unstarted', NULL, '162b9823-60e2-406b-ad91-a5305cda7a09', 'oncommit.signal', '{"by":"a"}', '{"oncommit-signal":"approved"}', '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (24, 1798147197480, 1798147197480, 0, 1798147197624, 5, 0, 1, NULL, 0, 'jobs', NULL, NULL, 'dead', 'job', '{"name":"dead"}', '{"$":"object","nonce":"AWE2Ojmj4Ei85Kh6pp8dGw","v":[]}', '﷐é b﷐', 'NonRetryableError: refused', NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (5, 1798147197393, 1798147797405, 0, NULL, 1, 0, 0, NULL, 0, 'reindex', '﷐a﷐1', NULL, 'c8df2ee2-981f-4b90-adca-fe3ef859d207', 'changed', '{"id":1,"n":1}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (26, 1798147197487, 1798147797505, 0, NULL, 1, 0, 0, NULL, 0, 'reindex', '﷐é b﷐1', NULL, '32ec9f57-d83e-4500-bff1-b3ea0e6ed51d', 'changed', '{"id":1,"n":1}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (6, 1798147197395, 1798147197395, 0, NULL, 3, 0, 0, NULL, 0, 'reindex', '﷐a﷐1', NULL, '44d315c9-d750-4766-a829-11dedfbd3009', 'changed', '{"id":1,"n":2}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (27, 1798147197489, 1798147197489, 0, NULL, 3, 0, 0, NULL, 0, 'reindex', '﷐é b﷐1', NULL, '2b1d1cfc-98b6-4315-ad83-10f8bd0d938f', 'changed', '{"id":1,"n":2}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (7, 1798147197398, 1798147197398, 0, 1798147197661, 6, 0, 1, NULL, 0, 'calls', NULL, NULL, '1339d950-e194-4808-acac-ea01d15ade27', 'call', '{"host":"x","n":1}', NULL, '﷐a﷐', NULL, '#KpUSiC7JU2KSsQDroBCbpl-uehp');
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (8, 1798147197400, 1798147197400, 0, 1798147197697, 6, 0, 1, NULL, 0, 'calls', NULL, NULL, 'b1727c4d-8521-40f1-b636-a0e019f24536', 'call', '{"host":"y","n":1}', NULL, '﷐a﷐', NULL, '#TBVkgIN0crOSsvIMeuP9mOgtgpl');
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (30, 1798147197494, 1798147197494, 0, NULL, -1, 0, 0, NULL, 0, 'calls', NULL, NULL, 'f61992a8-14d6-48c8-9eec-a151c546ace3', 'call', '{"host":"x","n":2}', NULL, '﷐é b﷐', NULL, '#3YLCHh0MA8YVAgvkbKoJaA1AkMx');
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (31, 1798147197495, 1798147197495, 0, NULL, -1, 0, 0, NULL, 0, 'calls', NULL, NULL, 'a47fdfd3-2cb6-4613-ad67-2ab2f19f0617', 'call', '{"host":"y","n":2}', NULL, '﷐é b﷐', NULL, '#R2yLIJaY7Ln4LYrpSgdZljJfEc5');
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (28, 1798147197490, 1798147197490, 0, 1798147197656, 6, 0, 1, NULL, 0, 'calls', NULL, NULL, 'bb375dd0-9763-42ec-8577-a80a129d6393', 'call', '{"host":"x","n":1}', NULL, '﷐é b﷐', NULL, '#3YLCHh0MA8YVAgvkbKoJaA1AkMx');
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (12, 1798147197414, 1798147197414, 0, 1798147197662, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐retrying', NULL, 'f4915e8e-e09f-49b7-955c-9331124d5b15', 'oncommit.start', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (29, 1798147197492, 1798147197492, 0, 1798147197673, 6, 0, 1, NULL, 0, 'calls', NULL, NULL, 'a1bdc393-23f8-468e-af12-479074cc6b02', 'call', '{"host":"y","n":1}', NULL, '﷐é b﷐', NULL, '#R2yLIJaY7Ln4LYrpSgdZljJfEc5');
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (13, 1798147197417, 1798147197417, 0, 1798147197711, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐sleeping', NULL, 'c1d6e651-d520-441c-afca-4593190b2fe8', 'oncommit.start', '{"fate":"sleeps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (14, 1798147197421, 1798147197421, 0, 1798147197728, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐waiting', NULL, '417a6807-f7b2-4c57-a8fc-7b370b98fd56', 'oncommit.start', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (15, 1798147197424, 1798147197424, 0, 1798147197760, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐signalled', NULL, '4a6dd3f1-07d1-48a2-ba08-96a870d3b7ae', 'oncommit.start', '{"fate":"is signalled early","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (11, 1798147197410, 1798147197410, 0, 1798147197775, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐completed', NULL, '7dda31a9-823a-4bb0-b61f-a2c645d079a9', 'oncommit.start', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (32, 1798147197498, 1798147197498, 0, 1798147197810, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐completed', NULL, '6479fce4-1cda-40eb-bafd-9b3f2431b369', 'oncommit.start', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (45, 1798147197613, 1798147197613, 0, NULL, 0, 0, 0, NULL, 0, 'gave-up', NULL, NULL, 'eca79ed8-0f5e-41a1-be32-82bb48b92fdb', 'oncommit.dead-letter.jobs', '{"listener":"jobs","deliveryId":"3","name":"job","payload":{"name":"dead"},"error":"NonRetryableError: refused","attempts":1}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (47, 1798147197626, 1798147197626, 0, NULL, 0, 0, 0, NULL, 0, 'gave-up', NULL, NULL, '902cd418-55c8-4dd6-9fb2-00d87410d684', 'oncommit.dead-letter.jobs', '{"listener":"jobs","deliveryId":"24","name":"job","payload":{"name":"dead"},"error":"NonRetryableError: refused","attempts":1}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (42, 1798147197526, 1798147197526, 0, 1798147197638, 6, 0, 1, NULL, 0, 'durable.inbox.refund', '﷐é b﷐signalled', NULL, '51f4eaff-2444-4878-9fc5-341983745366', 'oncommit.signal', '{"by":"é b"}', '{"oncommit-signal":"approved"}', '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (49, 1798147197653, 1798147522384, 1798147522384, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐a﷐retrying', NULL, '4d1357ab-a447-4a8f-87b3-4626575bf0e0', 'oncommit.wake', 'null', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (43, 1798147197529, 1798147197529, 0, 1798147197660, 6, 0, 1, NULL, 0, 'durable.inbox.refund', '﷐é b﷐unstarted', NULL, 'f6f62942-8bbc-4719-9ab9-0d4888ceef0f', 'oncommit.signal', '{"by":"é b"}', '{"oncommit-signal":"approved"}', '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (51, 1798147197694, 1798148397663, 1798148397663, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐a﷐sleeping', NULL, '8bdc385c-00cc-4a8a-a453-19c00176d2cf', 'oncommit.wake', 'null', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (52, 1798147197720, 4951747197692, 4951747197692, NULL, 1, 0, 0, NULL, 0, 'durable.inbox.refund', '﷐a﷐waiting', NULL, '71f026e2-15b2-4d3a-894e-c4404ef1e3b4', 'oncommit.deadline', '"oncommit.deadline.568e19de-a6e3-44ec-927a-59456a11fab8"', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (53, 1798147197733, 1798148397711, 1798148397711, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐a﷐signalled', NULL, 'faf6207d-a551-4987-925d-f72befa469fc', 'oncommit.wake', 'null', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (46, 1798147197622, 1798147197622, 0, 1798147197738, 6, 1, 1, NULL, 0, 'durable.run.refund', '﷐a﷐unstarted', NULL, 'bd8dc395-b531-475b-990f-11927f4ee05d', 'oncommit.wake', 'null', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (17, 1798147197431, 1798147197431, 0, 1798147197791, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐mapping', NULL, '41228db4-703f-4dd3-b264-afa44e931824', 'oncommit.start', '{"fate":"maps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (33, 1798147197501, 1798147197501, 0, 1798147197802, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐retrying', NULL, 'c9e10e4b-8f59-47d6-b43a-51f569fe48b8', 'oncommit.start', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (54, 1798147197748, 1798147197748, 0, 1798147197817, 6, 0, 1, NULL, 0, 'durable.run.part', '﷐a﷐e2b4d6c0-06ba-4006-b649-d5cef2f8b96b', NULL, '511a1930-6e5c-4072-bf4b-639e1383b247', 'oncommit.start', '"quick"', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (34, 1798147197504, 1798147197504, 0, 1798147197836, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐sleeping', NULL, '62040f3b-ef08-49ae-b639-58bf99092ab2', 'oncommit.start', '{"fate":"sleeps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (35, 1798147197507, 1798147197507, 0, 1798147197836, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐waiting', NULL, 'd43d0d90-fd7c-4e15-b4d7-3700c6c282c3', 'oncommit.start', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (38, 1798147197516, 1798147197516, 0, 1798147197845, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐mapping', NULL, '312d96c6-2e7b-401f-b753-b73de29128e5', 'oncommit.start', '{"fate":"maps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (48, 1798147197639, 1798147197639, 0, 1798147197845, 6, 1, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐signalled', NULL, 'ecd54797-c59a-44b6-91fa-6fcb9c1c93bd', 'oncommit.wake', 'null', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (44, 1798147197605, 1798147197605, 0, 1798147197850, 6, 1, 1, NULL, 0, 'durable.run.refund', '﷐a﷐signalled', NULL, '1fbab5e9-f8e3-4875-b52e-b2ea6bb14715', 'oncommit.wake', 'null', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (64, 1798147197819, 1798147197819, 0, 1798147197851, 6, 0, 1, NULL, 0, 'durable.run.part', '﷐é b﷐dae6c3b2-e617-4a3f-969e-cc109b82430b', NULL, '1dc85e3b-b377-481f-a679-7dc67406b5f1', 'oncommit.start', '"quick"', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (65, 1798147197819, 1798147197819, 0, 1798147197851, 6, 0, 1, NULL, 0, 'durable.run.part', '﷐é b﷐23f12ffb-83f3-4fcf-b1a7-bd16eb5d4e8b', NULL, '2599e123-752a-40ce-bb14-6576e18c7f3f', 'oncommit.start', '"slow"', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (70, 1798147197889, 1798147197889, 0, NULL, 0, 0, 0, NULL, 0, 'invoices', NULL, NULL, 'e5e9d565-b5d0-4413-a144-1fec4f2bb8c4', 'invoiced', '{"$":"version","n":2,"v":{"amount":900}}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (71, 1798147197892, 1798147197892, 0, NULL, 0, 0, 0, NULL, 0, 'durable.inbox.refund', NULL, NULL, 'd1ef95e0-3299-4619-bbc4-5433f7e78e8f', 'oncommit.news', '"cancelling"', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (72, 1798147197895, 1798148397895, 1798148397895, NULL, 1, 0, 0, NULL, 0, 'durable.run.refund', '﷐a﷐delayed', NULL, 'a00dcee8-b3d4-498b-a0b0-76ee83598d19', 'oncommit.start', '{"fate":"completes"}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (73, 1798147197897, 1798147197897, 0, NULL, 0, 0, 0, NULL, 0, 'invoices', NULL, NULL, 'de29b4a9-1645-49c3-a1df-57f1a2681146', 'invoiced', '{"$":"version","n":2,"v":{"amount":900}}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (74, 1798147197898, 1798147197898, 0, NULL, 0, 0, 0, NULL, 0, 'durable.inbox.refund', NULL, NULL, '468ffe0b-fa43-431c-a2ac-a00267fce580', 'oncommit.news', '"cancelling"', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (75, 1798147197900, 1798148397900, 1798148397900, NULL, 1, 0, 0, NULL, 0, 'durable.run.refund', '﷐é b﷐delayed', NULL, 'd0a7ac42-770d-458e-8ad0-a55a1ce70d31', 'oncommit.start', '{"fate":"completes"}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (50, 1798147197660, 1798147197660, 0, 1798147197748, 6, 1, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐unstarted', NULL, '8a9335fa-cb1a-4cf8-9db3-2dd080720774', 'oncommit.wake', 'null', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (56, 1798147197758, 1798148997728, 1798148997728, NULL, 1, 0, 0, NULL, 0, 'durable.inbox.refund', '﷐a﷐expiring', NULL, 'cfba5598-3e2d-433a-996d-907f5fd15bda', 'oncommit.deadline', '"oncommit.deadline.72bfeea1-ff25-469b-8de0-f6c4ae269b6e"', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (16, 1798147197427, 1798147197427, 0, 1798147197775, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐expiring', NULL, '63521244-7927-408a-bdb1-640908837602', 'oncommit.start', '{"fate":"times out","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (59, 1798147197789, 1798147706069, 1798147706069, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐é b﷐retrying', NULL, 'cbc4caaf-0bf9-410e-98c9-ef24863a9333', 'oncommit.wake', 'null', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (60, 1798147197801, 1798148397788, 1798148397788, NULL, 1, 1, 0, NULL, 0, 'durable.run.part', '﷐a﷐bd2960a3-f1ed-41a8-9a58-e7b14def66b6', NULL, '6585400c-7ebb-4270-84d1-4fed59f26e94', 'oncommit.wake', 'null', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (66, 1798147197824, 1798148997817, 1798148997817, NULL, 1, 0, 0, NULL, 0, 'durable.inbox.refund', '﷐é b﷐expiring', NULL, 'db53f3f7-8c54-4694-bd83-50464460232f', 'oncommit.deadline', '"oncommit.deadline.ff149c9f-5e8f-482f-84f5-2b8559111c02"', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (67, 1798147197844, 4951747197835, 4951747197835, NULL, 1, 0, 0, NULL, 0, 'durable.inbox.refund', '﷐é b﷐cancelling', NULL, 'e58dcab5-0815-41ae-a4bb-28d8ab807ed5', 'oncommit.deadline', '"oncommit.deadline.d21dce31-0004-46d2-8d62-3b2ee05d7e40"', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (68, 1798147197844, 1798147555865, 1798147555865, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐é b﷐undoing', NULL, '9e8dc44c-dec9-472b-8854-822c9fe35c4a', 'oncommit.wake', 'null', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (39, 1798147197519, 1798147197519, 0, 1798147197849, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐undoing', NULL, '441793a9-82bb-46ad-a286-dc1724eb2b5d', 'oncommit.start', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (40, 1798147197521, 1798147197521, 0, 1798147197849, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐stuck', NULL, 'd7b74abc-e330-49e1-af98-00292b209cd5', 'oncommit.start', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (41, 1798147197524, 1798147197524, 0, 1798147197849, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐cancelling', NULL, 'd1d3b4f0-84a1-41b3-9d17-0a64ee89e38a', 'oncommit.start', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (55, 1798147197748, 1798147197748, 0, 1798147197810, 6, 0, 1, NULL, 0, 'durable.run.part', '﷐a﷐bd2960a3-f1ed-41a8-9a58-e7b14def66b6', NULL, 'a582f119-f544-46da-a113-13f56aa42244', 'oncommit.start', '"slow"', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (36, 1798147197510, 1798147197510, 0, 1798147197836, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐signalled', NULL, '83032df5-d176-4771-b860-34a7c76db74b', 'oncommit.start', '{"fate":"is signalled early","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (37, 1798147197513, 1798147197513, 0, 1798147197836, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐expiring', NULL, 'c990261e-26e7-4289-a92c-1d7200f32ee9', 'oncommit.start', '{"fate":"times out","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (57, 1798147197772, 1798147586521, 1798147586521, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐a﷐undoing', NULL, '546d0f9f-beaa-4e23-ad60-6ee6cfa297cc', 'oncommit.wake', 'null', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (58, 1798147197772, 4951747197758, 4951747197758, NULL, 1, 0, 0, NULL, 0, 'durable.inbox.refund', '﷐a﷐cancelling', NULL, '59d7399d-6b46-4cf2-a172-2f6fa920bb43', 'oncommit.deadline', '"oncommit.deadline.c1c1929b-eebe-498f-beeb-52ca40db3e64"', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (61, 1798147197809, 4951747197797, 4951747197797, NULL, 1, 0, 0, NULL, 0, 'durable.inbox.refund', '﷐é b﷐waiting', NULL, '64c89c97-559d-487f-976d-3fc22daccf0c', 'oncommit.deadline', '"oncommit.deadline.0c4c21ae-1d2d-4b7e-811c-cd074ed68f1b"', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (62, 1798147197809, 1798148397791, 1798148397791, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐é b﷐sleeping', NULL, '9473ce05-8996-4e96-bb52-a5b09cb9155d', 'oncommit.wake', 'null', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (69, 1798147197850, 1798148397842, 1798148397842, NULL, 1, 1, 0, NULL, 0, 'durable.run.part', '﷐é b﷐23f12ffb-83f3-4fcf-b1a7-bd16eb5d4e8b', NULL, 'b3cc7dd4-b16b-40c5-a3dc-9695963a3c27', 'oncommit.wake', 'null', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (18, 1798147197434, 1798147197434, 0, 1798147197791, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐undoing', NULL, '3415252c-ddb0-48c4-aa0f-0b6148cfca16', 'oncommit.start', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (19, 1798147197437, 1798147197437, 0, 1798147197791, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐stuck', NULL, '84f05560-bb98-4bb3-8157-4bf469f8d084', 'oncommit.start', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (20, 1798147197441, 1798147197441, 0, 1798147197791, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐cancelling', NULL, 'c5cf3771-c242-4f42-bc97-8eb6db712f7a', 'oncommit.start', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (63, 1798147197814, 1798148397806, 1798148397806, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐é b﷐signalled', NULL, 'e3d6840c-28f5-4308-8218-ebbffcedaa9f', 'oncommit.wake', 'null', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9ecca470000ff5c19d5f83527fa48db', 1798147197512, 1798147197779, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐é b﷐expiring', 'waiting', NULL, '', '', '{"fate":"times out","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9ecca4d000000c47d6e10f628e8eae3', 1798147197518, 1798147197792, 1798147555857, NULL, NULL, 1, 0, 0, 'refund', '﷐é b﷐undoing', 'undoing', 'failed', '', '', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}', NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9ecca500000ab8acb13d7d1fb858487', 1798147197521, 1798147197792, NULL, NULL, NULL, 1, 1, 0, 'refund', '﷐é b﷐stuck', 'stuck', 'failed', '', '', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}', '{"name":"RunStuckError","message":"The undo of \"reserve\" in the run \"stuck\" of \"refund\" for the tenant \"é b\" failed on attempt 1, its last: refused Fix the cause, then call retry().","code":"RUN_STUCK","cause":{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}}', NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9ecca3b0000d9cdacba10fed88f642c', 1798147197500, 1798147197744, 1798147706063, NULL, NULL, 1, 0, 0, 'refund', '﷐é b﷐retrying', 'waiting', NULL, '', '', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9ecca5200006c624dd5199a2610663f', 1798147197523, 1798147197792, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐é b﷐cancelling', 'undoing', 'cancelled', '', '', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"name":"RunCancelledError","message":"changed my mind","code":"RUN_CANCELLED"}', NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9ecca380000bc0b29e42403340e8767', 1798147197497, 1798147197729, NULL, 1798147197799, 4951747197799, 2, 0, 0, 'refund', '﷐é b﷐completed', 'completed', NULL, '', '', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"reserved":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}},"by":{"$":"undefined"},"parts":{"$":"undefined"}}', NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9ecca410000c16c4eb57b36a7f60655', 1798147197506, 1798147197759, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐é b﷐waiting', 'waiting', NULL, '', '', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9ecca3e00009d41cefed2a903fcee38', 1798147197503, 1798147197759, 1798148397787, NULL, NULL, 1, 0, 0, 'refund', '﷐é b﷐sleeping', 'waiting', NULL, '', '', '{"fate":"sleeps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9ecca430000dfd7b32774e9aecc769b', 1798147197509, 1798147197767, 1798148397801, NULL, NULL, 2, 0, 0, 'refund', '﷐é b﷐signalled', 'waiting', NULL, '', '', '{"fate":"is signalled early","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9ecca4a00002ce7c08841ff405f4ef8', 1798147197515, 1798147197791, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐é b﷐mapping', 'waiting', NULL, '', '', '{"fate":"maps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9ecc9e3000047a53fd3e3d077007dab', 1798147197412, 1798147197594, 1798147522371, NULL, NULL, 1, 0, 0, 'refund', '﷐a﷐retrying', 'waiting', NULL, '', '', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9ecc9e70000f2c2963d4c48d676c86e', 1798147197416, 1798147197594, 1798148397649, NULL, NULL, 1, 0, 0, 'refund', '﷐a﷐sleeping', 'waiting', NULL, '', '', '{"fate":"sleeps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9ecc9ea00006700a807e124158a425b', 1798147197420, 1798147197594, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐a﷐waiting', 'waiting', NULL, '', '', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9ecc9dd0000ce07842eaecafe3996e2', 1798147197408, 1798147197591, NULL, 1798147197749, 4951747197749, 2, 0, 0, 'refund', '﷐a﷐completed', 'completed', NULL, '', '', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"reserved":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}},"by":{"$":"undefined"},"parts":{"$":"undefined"}}', NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9ecc9f10000ef5c99010b5ca6908c05', 1798147197427, 1798147197595, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐a﷐expiring', 'waiting', NULL, '', '', '{"fate":"times out","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9ecc9f800009beb601a9ccf05222019', 1798147197433, 1798147197595, 1798147586506, NULL, NULL, 1, 0, 0, 'refund', '﷐a﷐undoing', 'undoing', 'failed', '', '', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}', NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9ecc9f50000489bc919baa58604253f', 1798147197430, 1798147197595, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐a﷐mapping', 'waiting', NULL, '', '', '{"fate":"maps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9ecc9fb0000a2b6b7c561add8dddb63', 1798147197436, 1798147197595, NULL, NULL, NULL, 1, 1, 0, 'refund', '﷐a﷐stuck', 'stuck', 'failed', '', '', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}', '{"name":"RunStuckError","message":"The undo of \"reserve\" in the run \"stuck\" of \"refund\" for the tenant \"a\" failed on attempt 1, its last: refused Fix the cause, then call retry().","code":"RUN_STUCK","cause":{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}}', NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9eccb7500007332dba52659e42bcbf1', 1798147197816, 1798147197836, NULL, 1798147197847, 4951747197847, 2, 0, 0, 'part', '﷐é b﷐dae6c3b2-e617-4a3f-969e-cc109b82430b', 'completed', NULL, '01a2a9ecca4a00002ce7c08841ff405f4ef8', 'sparts', '"quick"', '"quick"', NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9eccb7500015c9dc9420ad1d7cfffee', 1798147197816, 1798147197836, 1798148397836, NULL, NULL, 1, 0, 1, 'part', '﷐é b﷐23f12ffb-83f3-4fcf-b1a7-bd16eb5d4e8b', 'waiting', NULL, '01a2a9ecca4a00002ce7c08841ff405f4ef8', 'sparts', '"slow"', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9eccb2100018bc4b9b23fb81d0274e9', 1798147197740, 1798147197780, 1798148397780, NULL, NULL, 1, 0, 1, 'part', '﷐a﷐bd2960a3-f1ed-41a8-9a58-e7b14def66b6', 'waiting', NULL, '01a2a9ecc9f50000489bc919baa58604253f', 'sparts', '"slow"', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9eccb210000d3be7771eb0de1a0bd9c', 1798147197740, 1798147197780, NULL, 1798147197806, 4951747197806, 2, 0, 0, 'part', '﷐a﷐e2b4d6c0-06ba-4006-b649-d5cef2f8b96b', 'completed', NULL, '01a2a9ecc9f50000489bc919baa58604253f', 'sparts', '"quick"', '"quick"', NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9ecc9ee0000846a60d2fca941fb386a', 1798147197423, 1798147197594, 1798148397697, NULL, NULL, 2, 0, 0, 'refund', '﷐a﷐signalled', 'waiting', NULL, '', '', '{"fate":"is signalled early","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9ecc9fe0000c828e038821e04faafc6', 1798147197440, 1798147197595, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐a﷐cancelling', 'undoing', 'cancelled', '', '', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"name":"RunCancelledError","message":"changed my mind","code":"RUN_CANCELLED"}', NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9eccbc600004c0955e2f00685329c9a', 1798147197895, NULL, NULL, NULL, NULL, 0, 0, 0, 'refund', '﷐a﷐delayed', 'waiting', NULL, '', '', '{"fate":"completes"}', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9eccbcb00000444198b2ad49871fa0f', 1798147197900, NULL, NULL, NULL, NULL, 0, 0, 0, 'refund', '﷐é b﷐delayed', 'waiting', NULL, '', '', '{"fate":"completes"}', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_signals (id, expires_at, fn, run_id, event, value) VALUES (1, NULL, 'refund', '﷐a﷐signalled', 'approved', '{"event":"approved","version":1,"unchanged":false}
{"by":"a"}');
INSERT INTO public.oncommit_durable_signals (id, expires_at, fn, run_id, event, value) VALUES (2, 4951747197616, 'refund', '﷐a﷐unstarted', 'approved', '{"event":"approved","version":1,"unchanged":false}
{"by":"a"}');
INSERT INTO public.oncommit_durable_signals (id, expires_at, fn, run_id, event, value) VALUES (3, NULL, 'refund', '﷐é b﷐signalled', 'approved', '{"event":"approved","version":1,"unchanged":false}
{"by":"é b"}');
INSERT INTO public.oncommit_durable_signals (id, expires_at, fn, run_id, event, value) VALUES (4, 4951747197655, 'refund', '﷐é b﷐unstarted', 'approved', '{"event":"approved","version":1,"unchanged":false}
{"by":"é b"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9ecc9dd0000ce07842eaecafe3996e2', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9ecc9e3000047a53fd3e3d077007dab', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9ecc9dd0000ce07842eaecafe3996e2', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (1798147522371, 0, 1, 0, '01a2a9ecc9e3000047a53fd3e3d077007dab', 'sbank', 'step', 'open', '{"name":"Error","message":"not yet"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9ecc9dd0000ce07842eaecafe3996e2', 'p', 'progress', 'open', '"completes"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9ecc9e70000f2c2963d4c48d676c86e', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9ecc9e70000f2c2963d4c48d676c86e', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9ecc9ea00006700a807e124158a425b', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9ecc9e70000f2c2963d4c48d676c86e', 'p', 'progress', 'open', '"sleeps"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9ecc9ea00006700a807e124158a425b', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9ecc9ee0000846a60d2fca941fb386a', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (1798148397649, 0, 0, 0, '01a2a9ecc9e70000f2c2963d4c48d676c86e', 'scool-off', 'sleep', 'open', NULL);
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9ecc9ea00006700a807e124158a425b', 'p', 'progress', 'open', '"waits"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9ecc9f10000ef5c99010b5ca6908c05', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9ecc9ee0000846a60d2fca941fb386a', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9ecc9f50000489bc919baa58604253f', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (4951747197678, 0, 0, 0, '01a2a9ecc9ea00006700a807e124158a425b', 'sreview', 'wait', 'open', '[{"event":"approved","isChecked":false}]');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9ecc9ee0000846a60d2fca941fb386a', 'p', 'progress', 'open', '"is signalled early"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9ecc9f10000ef5c99010b5ca6908c05', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9ecc9f800009beb601a9ccf05222019', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9ecc9fb0000a2b6b7c561add8dddb63', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9ecc9f50000489bc919baa58604253f', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9ecc9f800009beb601a9ccf05222019', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9ecc9f10000ef5c99010b5ca6908c05', 'p', 'progress', 'open', '"times out"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9ecc9fe0000c828e038821e04faafc6', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (1798148397697, 0, 0, 0, '01a2a9ecc9ee0000846a60d2fca941fb386a', 'scool-off', 'sleep', 'open', NULL);
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 3, 1, 0, '01a2a9ecc9dd0000ce07842eaecafe3996e2', 'sbook', 'transaction', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9ecc9fb0000a2b6b7c561add8dddb63', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9ecc9f50000489bc919baa58604253f', 'p', 'progress', 'open', '"maps"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9ecc9f800009beb601a9ccf05222019', 'p', 'progress', 'open', '"fails"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9ecc9fe0000c828e038821e04faafc6', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9ecca380000bc0b29e42403340e8767', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (1798148997714, 0, 0, 0, '01a2a9ecc9f10000ef5c99010b5ca6908c05', 'sreview', 'wait', 'open', '[{"event":"approved","isChecked":false}]');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (1798147586506, 0, 1, 0, '01a2a9ecc9f800009beb601a9ccf05222019', 'ureserve', 'undo', 'open', '{"name":"Error","message":"not yet"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9ecc9fb0000a2b6b7c561add8dddb63', 'p', 'progress', 'open', '"fails"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9ecc9fe0000c828e038821e04faafc6', 'p', 'progress', 'open', '"waits"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9ecca3b0000d9cdacba10fed88f642c', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9ecca380000bc0b29e42403340e8767', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 1, 0, '01a2a9ecc9fb0000a2b6b7c561add8dddb63', 'ureserve', 'undo', 'blocked', '{"name":"RunStuckError","message":"The undo of \"reserve\" in the run \"stuck\" of \"refund\" for the tenant \"a\" failed on attempt 1, its last: refused Fix the cause, then call retry().","code":"RUN_STUCK","cause":{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (4951747197743, 0, 0, 0, '01a2a9ecc9fe0000c828e038821e04faafc6', 'sreview', 'wait', 'open', '[{"event":"approved","isChecked":false}]');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9ecca410000c16c4eb57b36a7f60655', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9ecca410000c16c4eb57b36a7f60655', 'p', 'progress', 'open', '"waits"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9ecca3e00009d41cefed2a903fcee38', 'p', 'progress', 'open', '"sleeps"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9ecca430000dfd7b32774e9aecc769b', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 2, 1, '01a2a9ecc9f50000489bc919baa58604253f', 'sparts', 'map', 'open', '2');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (1798148397801, 0, 0, 0, '01a2a9ecca430000dfd7b32774e9aecc769b', 'scool-off', 'sleep', 'open', NULL);
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9ecca3e00009d41cefed2a903fcee38', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9ecca430000dfd7b32774e9aecc769b', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9ecca470000ff5c19d5f83527fa48db', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9ecca4d000000c47d6e10f628e8eae3', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9ecca4a00002ce7c08841ff405f4ef8', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9ecca470000ff5c19d5f83527fa48db', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (1798147555857, 0, 1, 0, '01a2a9ecca4d000000c47d6e10f628e8eae3', 'ureserve', 'undo', 'open', '{"name":"Error","message":"not yet"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9ecca500000ab8acb13d7d1fb858487', 'p', 'progress', 'open', '"fails"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9ecca5200006c624dd5199a2610663f', 'p', 'progress', 'open', '"waits"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 1, 0, '01a2a9ecca500000ab8acb13d7d1fb858487', 'ureserve', 'undo', 'blocked', '{"name":"RunStuckError","message":"The undo of \"reserve\" in the run \"stuck\" of \"refund\" for the tenant \"é b\" failed on attempt 1, its last: refused Fix the cause, then call retry().","code":"RUN_STUCK","cause":{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 2, 1, '01a2a9ecca4a00002ce7c08841ff405f4ef8', 'sparts', 'map', 'open', '2');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (1798147706063, 0, 1, 0, '01a2a9ecca3b0000d9cdacba10fed88f642c', 'sbank', 'step', 'open', '{"name":"Error","message":"not yet"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9ecca380000bc0b29e42403340e8767', 'p', 'progress', 'open', '"completes"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9ecca410000c16c4eb57b36a7f60655', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9ecca3e00009d41cefed2a903fcee38', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9eccb210000d3be7771eb0de1a0bd9c', 'spart', 'transaction', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9ecca4d000000c47d6e10f628e8eae3', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9ecca4a00002ce7c08841ff405f4ef8', 'p', 'progress', 'open', '"maps"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9ecca470000ff5c19d5f83527fa48db', 'p', 'progress', 'open', '"times out"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9ecca500000ab8acb13d7d1fb858487', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9ecca5200006c624dd5199a2610663f', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9ecca4d000000c47d6e10f628e8eae3', 'p', 'progress', 'open', '"fails"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 3, 1, 0, '01a2a9ecca380000bc0b29e42403340e8767', 'sbook', 'transaction', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9ecca4a00002ce7c08841ff405f4ef8', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (4951747197793, 0, 0, 0, '01a2a9ecca410000c16c4eb57b36a7f60655', 'sreview', 'wait', 'open', '[{"event":"approved","isChecked":false}]');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (1798148397787, 0, 0, 0, '01a2a9ecca3e00009d41cefed2a903fcee38', 'scool-off', 'sleep', 'open', NULL);
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9ecca5200006c624dd5199a2610663f', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9eccb7500007332dba52659e42bcbf1', 'spart', 'transaction', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (1798148397836, 0, 0, 0, '01a2a9eccb7500015c9dc9420ad1d7cfffee', 'swait', 'sleep', 'open', NULL);
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (1798148397780, 0, 0, 0, '01a2a9eccb2100018bc4b9b23fb81d0274e9', 'swait', 'sleep', 'open', NULL);
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9ecca430000dfd7b32774e9aecc769b', 'p', 'progress', 'open', '"is signalled early"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9ecca500000ab8acb13d7d1fb858487', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (1798148997812, 0, 0, 0, '01a2a9ecca470000ff5c19d5f83527fa48db', 'sreview', 'wait', 'open', '[{"event":"approved","isChecked":false}]');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (4951747197827, 0, 0, 0, '01a2a9ecca5200006c624dd5199a2610663f', 'sreview', 'wait', 'open', '[{"event":"approved","isChecked":false}]');
INSERT INTO public.oncommit_event_ids (name, event_id, expires_at) VALUES ('job', '﷐a﷐dead', 4951747197376);
INSERT INTO public.oncommit_event_ids (name, event_id, expires_at) VALUES ('job', '﷐é b﷐dead', 4951747197479);
INSERT INTO public.oncommit_idempotency_keys (id, holder, fingerprint, outcome, expires_at) VALUES ('﷐a﷐d4617d618062ecbaf9989f1409bd49fbd9053535eb9444266af0146c60f2757d', 'd5ab11bb-fef0-4d93-9572-5fb4abd03ab8', NULL, '{"result":{"id":"first","cents":{"$":"bigint","v":"5"}}}', 4951747197331);
INSERT INTO public.oncommit_idempotency_keys (id, holder, fingerprint, outcome, expires_at) VALUES ('﷐é b﷐d4617d618062ecbaf9989f1409bd49fbd9053535eb9444266af0146c60f2757d', '40de7cfe-1c15-4f46-b26d-b14f2231b4dd', NULL, '{"result":{"id":"first","cents":{"$":"bigint","v":"5"}}}', 4951747197454);
INSERT INTO public.oncommit_limit_ledgers (listener, version, content) VALUES ('calls', 2, '{"holders":{},"turn":"#TBVkgIN0crOSsvIMeuP9mOgtgpl","holding":true,"heldAt":1798147197654}');
INSERT INTO public.oncommit_limit_starts (listener, bucket, slice, total, expires_at) VALUES ('calls', '600000:120942044#3YLCHh0MA8YVAgvkbKoJaA1AkMx', 299641259, 1, 1798147797709);
INSERT INTO public.oncommit_limit_starts (listener, bucket, slice, total, expires_at) VALUES ('calls', '600000:120942044#KpUSiC7JU2KSsQDroBCbpl-uehp', 299641259, 1, 1798147797709);
INSERT INTO public.oncommit_limit_starts (listener, bucket, slice, total, expires_at) VALUES ('calls', '600000:120942044#R2yLIJaY7Ln4LYrpSgdZljJfEc5', 299641259, 1, 1798147797709);
INSERT INTO public.oncommit_limit_starts (listener, bucket, slice, total, expires_at) VALUES ('calls', '600000:120942044#TBVkgIN0crOSsvIMeuP9mOgtgpl', 299641259, 1, 1798147797709);
INSERT INTO public.oncommit_listeners (id, events, paused) VALUES ('jobs', '{"job":null}', 0);
INSERT INTO public.oncommit_listeners (id, events, paused) VALUES ('reports', '{"report":null}', 0);
INSERT INTO public.oncommit_listeners (id, events, paused) VALUES ('calls', '{"call":null,"\u0000":{"grouping":{"paths":["﷐host"]},"limited":true,"rules":[{"id":"0:120942044","max":2,"per":0,"path":0},{"id":"600000:120942044","max":1,"per":600000,"path":0}],"hadGroups":true}}', 0);
INSERT INTO public.oncommit_listeners (id, events, paused) VALUES ('reindex', '{"changed":"id","\u0000":{"wait":600000}}', 0);
INSERT INTO public.oncommit_listeners (id, events, paused) VALUES ('invoices', '{"invoiced":null}', 0);
INSERT INTO public.oncommit_listeners (id, events, paused) VALUES ('nightly', '{}', 0);
INSERT INTO public.oncommit_listeners (id, events, paused) VALUES ('oncommit.timer:nightly', '{}', 0);
INSERT INTO public.oncommit_listeners (id, events, paused) VALUES ('workflow:order', '{"paid":"id"}', 0);
INSERT INTO public.oncommit_listeners (id, events, paused) VALUES ('durable.run.refund', '{}', 0);
INSERT INTO public.oncommit_listeners (id, events, paused) VALUES ('durable.inbox.refund', '{}', 0);
INSERT INTO public.oncommit_listeners (id, events, paused) VALUES ('durable.run.part', '{}', 0);
INSERT INTO public.oncommit_listeners (id, events, paused) VALUES ('durable.inbox.part', '{}', 0);
INSERT INTO public.oncommit_listeners (id, events, paused) VALUES ('gave-up', '{"oncommit.dead-letter.jobs":null}', 1);
INSERT INTO public.oncommit_listeners (id, events, paused) VALUES ('oncommit.timers', '{}', 0);
INSERT INTO public.oncommit_pipeline_checkpoints (name, records, fingerprint, updated_at) VALUES ('﷐a﷐import', 2, '1b95e000d2b9715c403efa73b7f4aa24d37c1975b59687c3d248bb722b6a205f', 1798147197353);
INSERT INTO public.oncommit_pipeline_checkpoints (name, records, fingerprint, updated_at) VALUES ('﷐é b﷐import', 2, '1b95e000d2b9715c403efa73b7f4aa24d37c1975b59687c3d248bb722b6a205f', 1798147197462);
INSERT INTO public.oncommit_schedules (id, next_at, last_at, timer, missed, overlap, unchanged, cron, time_zone, event_name, payload) VALUES ('nightly', 1798164000000, NULL, '08ba977b-b890-456b-b478-7af59eda1e9b', 'once', 'queue', 0, '0 3 * * *', 'Europe/Berlin', NULL, NULL);
INSERT INTO public.oncommit_schedules (id, next_at, last_at, timer, missed, overlap, unchanged, cron, time_zone, event_name, payload) VALUES ('﷐a﷐report', 1798185600000, NULL, 'e4b23509-5d3f-43db-8142-f2d2dae52e6b', 'once', 'queue', 0, '0 8 * * *', 'UTC', 'report', '{"name":"report"}');
INSERT INTO public.oncommit_schedules (id, next_at, last_at, timer, missed, overlap, unchanged, cron, time_zone, event_name, payload) VALUES ('﷐é b﷐report', 1798185600000, NULL, 'f4b245ac-af7d-45ac-8a35-4a88b12b9651', 'once', 'queue', 0, '0 8 * * *', 'UTC', 'report', '{"name":"report"}');
INSERT INTO public.oncommit_versions (component, version) VALUES ('outbox_routines', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('outbox_routines:oldest', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('outbox_schedules', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('outbox_schedules:oldest', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('outbox_limits', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('outbox_limits:oldest', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('outbox_counts', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('outbox_counts:oldest', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('outbox_tenants', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('outbox_tenants:oldest', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('outbox', 4);
INSERT INTO public.oncommit_versions (component, version) VALUES ('outbox_tenancy', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('workflow', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('workflow_key_retention', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('workflow_key_retention:oldest', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('durable', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('pipeline', 1);
INSERT INTO public.oncommit_workflow_history (id, workflow, entity_id, outcome, recorded_at, entry) VALUES (1, 'order', '﷐a﷐of a', 'applied', 1798147197365, '{"from":null,"to":"draft","event":null,"cause":"start","eventId":{"$":"undefined"}}');
INSERT INTO public.oncommit_workflow_history (id, workflow, entity_id, outcome, recorded_at, entry) VALUES (2, 'order', '﷐a﷐of a', 'applied', 1798147197372, '{"from":"draft","to":"unpaid","event":"submit","cause":"event","eventId":{"$":"undefined"}}');
INSERT INTO public.oncommit_workflow_history (id, workflow, entity_id, outcome, recorded_at, entry) VALUES (3, 'order', '﷐é b﷐of é b', 'applied', 1798147197469, '{"from":null,"to":"draft","event":null,"cause":"start","eventId":{"$":"undefined"}}');
INSERT INTO public.oncommit_workflow_history (id, workflow, entity_id, outcome, recorded_at, entry) VALUES (4, 'order', '﷐é b﷐of é b', 'applied', 1798147197477, '{"from":"draft","to":"unpaid","event":"submit","cause":"event","eventId":{"$":"undefined"}}');
INSERT INTO public.oncommit_workflow_keys (workflow, entity_id, digest, claimed_at) VALUES ('order', '﷐a﷐of a', 'start', NULL);
INSERT INTO public.oncommit_workflow_keys (workflow, entity_id, digest, claimed_at) VALUES ('order', '﷐a﷐of a', '6Nepha-kCGD5BMebq0WKf2sAfqh7qfELhzCE73oUZPA', NULL);
INSERT INTO public.oncommit_workflow_keys (workflow, entity_id, digest, claimed_at) VALUES ('order', '﷐é b﷐of é b', 'start', NULL);
INSERT INTO public.oncommit_workflow_keys (workflow, entity_id, digest, claimed_at) VALUES ('order', '﷐é b﷐of é b', '6Nepha-kCGD5BMebq0WKf2sAfqh7qfELhzCE73oUZPA', NULL);
INSERT INTO public.oncommit_workflow_notes (workflow, entity_id, visit, held) VALUES ('order', '﷐a﷐of a', '{"token":"ad33304c-356e-40a1-96d7-386fcda74ff9","state":"unpaid","enteredAt":1798147197370,"timers":[{"after":1800000,"fired":false}]}', NULL);
INSERT INTO public.oncommit_workflow_notes (workflow, entity_id, visit, held) VALUES ('order', '﷐é b﷐of é b', '{"token":"3d35f852-be51-47f9-b51a-4777562c93db","state":"unpaid","enteredAt":1798147197475,"timers":[{"after":1800000,"fired":false}]}', NULL);
INSERT INTO public.orders (id, state) VALUES ('of a', 'unpaid');
INSERT INTO public.orders (id, state) VALUES ('of é b', 'unpaid');
SELECT pg_catalog.setval('public.effects_id_seq', 34, true);
SELECT pg_catalog.setval('public.oncommit_deliveries_id_seq', 75, true);
SELECT pg_catalog.setval('public.oncommit_durable_signals_id_seq', 4, true);
SELECT pg_catalog.setval('public.oncommit_held_groups_id_seq', 1, false);
SELECT pg_catalog.setval('public.oncommit_workflow_history_id_seq', 4, true);
ALTER TABLE ONLY public.effects
    ADD CONSTRAINT effects_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.oncommit_deliveries
    ADD CONSTRAINT oncommit_deliveries_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.oncommit_durable_runs
    ADD CONSTRAINT oncommit_durable_runs_by_id UNIQUE (fn, run_id);
ALTER TABLE ONLY public.oncommit_durable_runs
    ADD CONSTRAINT oncommit_durable_runs_pkey PRIMARY KEY (uid);
ALTER TABLE ONLY public.oncommit_durable_signals
    ADD CONSTRAINT oncommit_durable_signals_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.oncommit_durable_steps
    ADD CONSTRAINT oncommit_durable_steps_pkey PRIMARY KEY (run, name);
ALTER TABLE ONLY public.oncommit_event_ids
    ADD CONSTRAINT oncommit_event_ids_pkey PRIMARY KEY (name, event_id);
ALTER TABLE ONLY public.oncommit_held_groups
    ADD CONSTRAINT oncommit_held_groups_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.oncommit_idempotency_keys
    ADD CONSTRAINT oncommit_idempotency_keys_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.oncommit_limit_ledgers
    ADD CONSTRAINT oncommit_limit_ledgers_pkey PRIMARY KEY (listener);
ALTER TABLE ONLY public.oncommit_limit_starts
    ADD CONSTRAINT oncommit_limit_starts_pkey PRIMARY KEY (listener, bucket, slice);
ALTER TABLE ONLY public.oncommit_listeners
    ADD CONSTRAINT oncommit_listeners_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.oncommit_pipeline_checkpoints
    ADD CONSTRAINT oncommit_pipeline_checkpoints_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.oncommit_relays
    ADD CONSTRAINT oncommit_relays_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.oncommit_schedules
    ADD CONSTRAINT oncommit_schedules_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.oncommit_versions
    ADD CONSTRAINT oncommit_versions_pkey PRIMARY KEY (component);
ALTER TABLE ONLY public.oncommit_workflow_history
    ADD CONSTRAINT oncommit_workflow_history_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.oncommit_workflow_keys
    ADD CONSTRAINT oncommit_workflow_keys_pkey PRIMARY KEY (workflow, entity_id, digest);
ALTER TABLE ONLY public.oncommit_workflow_locks
    ADD CONSTRAINT oncommit_workflow_locks_pkey PRIMARY KEY (entity_id);
ALTER TABLE ONLY public.oncommit_workflow_notes
    ADD CONSTRAINT oncommit_workflow_notes_pkey PRIMARY KEY (workflow, entity_id);
ALTER TABLE ONLY public.orders
    ADD CONSTRAINT orders_pkey PRIMARY KEY (id);
CREATE INDEX oncommit_deliveries_completed ON public.oncommit_deliveries USING btree (finished_at) WHERE (state = 6);
CREATE INDEX oncommit_deliveries_grouped ON public.oncommit_deliveries USING btree (state, listener, group_key, priority DESC, due_at, id) WHERE (state < 0);
CREATE INDEX oncommit_deliveries_held ON public.oncommit_deliveries USING btree (state, listener, ordering_key) WHERE ((state >= 2) AND (state <= 5));
CREATE INDEX oncommit_deliveries_line ON public.oncommit_deliveries USING btree (listener, ordering_key, place, id) WHERE ((ordering_key IS NOT NULL) AND (state <= 4));
CREATE INDEX oncommit_deliveries_ready ON public.oncommit_deliveries USING btree (listener, priority DESC, due_at, id) WHERE (state = 0);
CREATE INDEX oncommit_deliveries_scheduled ON public.oncommit_deliveries USING btree (listener, due_at) WHERE (state = 1);
CREATE INDEX oncommit_durable_runs_by_parent ON public.oncommit_durable_runs USING btree (parent, parent_step, ordinal, expires_at);
CREATE INDEX oncommit_durable_runs_by_status ON public.oncommit_durable_runs USING btree (status, fn, uid);
CREATE INDEX oncommit_durable_signals_by_expiry ON public.oncommit_durable_signals USING btree (expires_at);
CREATE INDEX oncommit_durable_signals_by_run ON public.oncommit_durable_signals USING btree (fn, run_id, id);
CREATE INDEX oncommit_event_ids_expiry ON public.oncommit_event_ids USING btree (expires_at);
CREATE INDEX oncommit_held_groups_due ON public.oncommit_held_groups USING btree (listener, due_at);
CREATE INDEX oncommit_held_groups_named ON public.oncommit_held_groups USING btree (listener, group_key);
CREATE INDEX oncommit_idempotency_keys_by_expiry ON public.oncommit_idempotency_keys USING btree (expires_at);
CREATE INDEX oncommit_limit_starts_expiry ON public.oncommit_limit_starts USING btree (expires_at);
CREATE INDEX oncommit_workflow_history_by_age ON public.oncommit_workflow_history USING btree (workflow, outcome, recorded_at);
CREATE INDEX oncommit_workflow_history_by_entity ON public.oncommit_workflow_history USING btree (workflow, entity_id, id);
CREATE INDEX oncommit_workflow_keys_by_age ON public.oncommit_workflow_keys USING btree (workflow, claimed_at);
