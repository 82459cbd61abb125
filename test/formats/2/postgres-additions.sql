-- Written at 2026-12-24T20:23:14.419Z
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
      IF locking = 'raise' THEN
        RAISE EXCEPTION 'The run was cancelled, or another instance has taken it over.' USING ERRCODE = 'OC001';
      END IF;
      answers := answers || '0';
      CONTINUE;
    END IF;
    answers := answers || '1';
    IF json_array_length(change.entries) > 0 THEN
      INSERT INTO "public"."oncommit_durable_steps" (run, name, kind, state, seq, attempts, due_at, value)
      SELECT change.uid, e.key, e.kind, e.state, e.seq, e.attempts, e."dueAt", e.value
      FROM json_to_recordset(change.entries)
        AS e(key text, kind text, state text, seq integer, attempts integer, "dueAt" bigint, value text)
      ON CONFLICT (run, name) DO UPDATE SET kind = excluded.kind, state = excluded.state, seq = excluded.seq,
        attempts = excluded.attempts, due_at = excluded.due_at, value = excluded.value;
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
INSERT INTO public.effects (id, name) VALUES (10, 'a: waiting reserve');
INSERT INTO public.effects (id, name) VALUES (11, 'a: signalled reserve');
INSERT INTO public.effects (id, name) VALUES (12, 'é b: call x 1');
INSERT INTO public.effects (id, name) VALUES (13, 'a: expiring reserve');
INSERT INTO public.effects (id, name) VALUES (14, 'a: call x 1');
INSERT INTO public.effects (id, name) VALUES (15, 'a: mapping reserve');
INSERT INTO public.effects (id, name) VALUES (16, 'a: undoing reserve');
INSERT INTO public.effects (id, name) VALUES (17, 'é b: call y 1');
INSERT INTO public.effects (id, name) VALUES (18, 'a: stuck reserve');
INSERT INTO public.effects (id, name) VALUES (19, 'a: call y 1');
INSERT INTO public.effects (id, name) VALUES (20, 'a: cancelling reserve');
INSERT INTO public.effects (id, name) VALUES (21, 'a: completed book');
INSERT INTO public.effects (id, name) VALUES (22, 'é b: completed reserve');
INSERT INTO public.effects (id, name) VALUES (23, 'é b: retrying reserve');
INSERT INTO public.effects (id, name) VALUES (24, 'é b: sleeping reserve');
INSERT INTO public.effects (id, name) VALUES (25, 'a: part quick');
INSERT INTO public.effects (id, name) VALUES (26, 'é b: completed book');
INSERT INTO public.effects (id, name) VALUES (27, 'é b: waiting reserve');
INSERT INTO public.effects (id, name) VALUES (28, 'é b: signalled reserve');
INSERT INTO public.effects (id, name) VALUES (29, 'é b: mapping reserve');
INSERT INTO public.effects (id, name) VALUES (30, 'é b: expiring reserve');
INSERT INTO public.effects (id, name) VALUES (31, 'é b: undoing reserve');
INSERT INTO public.effects (id, name) VALUES (32, 'é b: cancelling reserve');
INSERT INTO public.effects (id, name) VALUES (33, 'é b: stuck reserve');
INSERT INTO public.effects (id, name) VALUES (34, 'é b: part quick');
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (1, 1798143793171, 1798164000000, 1798164000000, NULL, 1, 0, 0, NULL, 0, 'oncommit.timer:nightly', '﷐﷐nightly', NULL, 'e4670bdd-7a1e-4a99-930c-94ab63b5b27e', 'oncommit.timer', '{"$":"undefined"}', '{"$":"object","nonce":"uUwVhK5w4GSQ1-wgRSOnVw","v":[]}', '﷐﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (2, 1798143793438, 1798145593438, 1798145593438, NULL, 1, 0, 0, NULL, 0, 'workflow:order', '﷐a﷐of a', NULL, '7913052b-eb4d-492b-8067-22a5964e31ba', 'workflow:timer', '{"kind":"timer","visit":"da682b8b-d482-4e6f-ac4d-80785f8c1319","after":1800000,"chain":0,"id":"of a"}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (4, 1798143793463, 1798185600000, 1798185600000, NULL, 1, 0, 0, NULL, 0, 'oncommit.timers', '﷐a﷐report', NULL, 'c9dca8fd-02e3-4b5a-aebc-d116fc0f4fd9', 'oncommit.timer', '{"$":"undefined"}', '{"$":"object","nonce":"SNBwLXpIq_bWcMhhMkvPIA","v":[]}', '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (9, 1798143793481, 1798143793481, 0, NULL, -1, 0, 0, NULL, 0, 'calls', NULL, NULL, '8d285b55-2eb1-488d-aa75-bd9fd98373d0', 'call', '{"host":"x","n":2}', NULL, '﷐a﷐', NULL, '#KpUSiC7JU2KSsQDroBCbpl-uehp');
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (10, 1798143793483, 1798143793483, 0, NULL, -1, 0, 0, NULL, 0, 'calls', NULL, NULL, '7a60532a-aee7-43b3-9730-d5299537f0aa', 'call', '{"host":"y","n":2}', NULL, '﷐a﷐', NULL, '#TBVkgIN0crOSsvIMeuP9mOgtgpl');
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (23, 1798143793585, 1798145593585, 1798145593585, NULL, 1, 0, 0, NULL, 0, 'workflow:order', '﷐é b﷐of é b', NULL, '9038ad92-1d50-4fff-bd1a-55bf0a004a04', 'workflow:timer', '{"kind":"timer","visit":"edd48f6a-7bbe-42d4-b685-a2ec0beaf9dd","after":1800000,"chain":0,"id":"of é b"}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (25, 1798143793600, 1798185600000, 1798185600000, NULL, 1, 0, 0, NULL, 0, 'oncommit.timers', '﷐é b﷐report', NULL, '10fd3926-fb0f-4a48-9364-f7c95e3bdf4d', 'oncommit.timer', '{"$":"undefined"}', '{"$":"object","nonce":"xHxMaWYOycZaZ_pm3ssv_Q","v":[]}', '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (3, 1798143793444, 1798143793444, 0, 1798143793724, 5, 0, 1, NULL, 0, 'jobs', NULL, NULL, 'dead', 'job', '{"name":"dead"}', '{"$":"object","nonce":"WYelLWX6oNKThnxlOmU9Cg","v":[]}', '﷐a﷐', 'NonRetryableError: refused', NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (5, 1798143793468, 1798144393491, 0, NULL, 1, 0, 0, NULL, 0, 'reindex', '﷐a﷐1', NULL, 'd9f942f7-5dfc-49cc-8fae-5f16abf0dcfc', 'changed', '{"id":1,"n":1}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (24, 1798143793591, 1798143793591, 0, 1798143793754, 5, 0, 1, NULL, 0, 'jobs', NULL, NULL, 'dead', 'job', '{"name":"dead"}', '{"$":"object","nonce":"JDMNhDsNIm4Om6d840kkPA","v":[]}', '﷐é b﷐', 'NonRetryableError: refused', NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (26, 1798143793602, 1798144393635, 0, NULL, 1, 0, 0, NULL, 0, 'reindex', '﷐é b﷐1', NULL, '565b222a-2628-4f74-a661-51cd0f94d6b7', 'changed', '{"id":1,"n":1}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (6, 1798143793474, 1798143793474, 0, NULL, 3, 0, 0, NULL, 0, 'reindex', '﷐a﷐1', NULL, '11893f0e-8568-486b-95b9-d7e7167aca4c', 'changed', '{"id":1,"n":2}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (27, 1798143793604, 1798143793604, 0, NULL, 3, 0, 0, NULL, 0, 'reindex', '﷐é b﷐1', NULL, '42dd896c-d39e-4bb1-a92b-62a99c107d8f', 'changed', '{"id":1,"n":2}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (7, 1798143793477, 1798143793477, 0, 1798143793974, 6, 0, 1, NULL, 0, 'calls', NULL, NULL, '74930069-f130-407d-8b45-3db190cb6140', 'call', '{"host":"x","n":1}', NULL, '﷐a﷐', NULL, '#KpUSiC7JU2KSsQDroBCbpl-uehp');
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (8, 1798143793479, 1798143793479, 0, 1798143794048, 6, 0, 1, NULL, 0, 'calls', NULL, NULL, 'cc0f90b0-5e04-4d7a-827e-2be2450ffb30', 'call', '{"host":"y","n":1}', NULL, '﷐a﷐', NULL, '#TBVkgIN0crOSsvIMeuP9mOgtgpl');
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (30, 1798143793610, 1798143793610, 0, NULL, -1, 0, 0, NULL, 0, 'calls', NULL, NULL, '587a6a18-7925-41d3-8a0d-5cbd1f613e4d', 'call', '{"host":"x","n":2}', NULL, '﷐é b﷐', NULL, '#3YLCHh0MA8YVAgvkbKoJaA1AkMx');
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (31, 1798143793612, 1798143793612, 0, NULL, -1, 0, 0, NULL, 0, 'calls', NULL, NULL, 'f12ad5c3-4f8e-48ae-9731-51a84292f319', 'call', '{"host":"y","n":2}', NULL, '﷐é b﷐', NULL, '#R2yLIJaY7Ln4LYrpSgdZljJfEc5');
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (28, 1798143793605, 1798143793605, 0, 1798143793936, 6, 0, 1, NULL, 0, 'calls', NULL, NULL, '1230875c-aed8-41c5-8863-4377b5d54e58', 'call', '{"host":"x","n":1}', NULL, '﷐é b﷐', NULL, '#3YLCHh0MA8YVAgvkbKoJaA1AkMx');
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (13, 1798143793502, 1798143793502, 0, 1798143793973, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐sleeping', NULL, '6f92cf59-48df-4a19-a820-50fd69368f45', 'oncommit.start', '{"fate":"sleeps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (29, 1798143793609, 1798143793609, 0, 1798143794011, 6, 0, 1, NULL, 0, 'calls', NULL, NULL, '64028345-23e4-4481-b790-4acf6497fc93', 'call', '{"host":"y","n":1}', NULL, '﷐é b﷐', NULL, '#R2yLIJaY7Ln4LYrpSgdZljJfEc5');
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (14, 1798143793506, 1798143793506, 0, 1798143794083, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐waiting', NULL, '25938a93-18ba-44eb-9b04-2fc532ac5631', 'oncommit.start', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (15, 1798143793519, 1798143793519, 0, 1798143794083, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐signalled', NULL, '20e0c44e-7d01-40f4-8e9c-0c3235dd4bb4', 'oncommit.start', '{"fate":"is signalled early","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (11, 1798143793489, 1798143793489, 0, 1798143794166, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐completed', NULL, '9286d7d9-6537-477f-98ed-283d52125f60', 'oncommit.start', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (33, 1798143793620, 1798143793620, 0, 1798143794173, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐retrying', NULL, '747c0325-a457-4474-b2dd-6b081b4a48bc', 'oncommit.start', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (32, 1798143793616, 1798143793616, 0, 1798143794188, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐completed', NULL, 'bee11097-b299-4cf2-a998-cdb557c0f923', 'oncommit.start', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (35, 1798143793626, 1798143793626, 0, 1798143794225, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐waiting', NULL, 'cd718ef5-d64c-4249-ae1e-e0cb374627f2', 'oncommit.start', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (36, 1798143793629, 1798143793629, 0, 1798143794232, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐signalled', NULL, '16da7193-8628-424e-95c7-9a1756535535', 'oncommit.start', '{"fate":"is signalled early","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (21, 1798143793547, 1798143793547, 0, 1798143793731, 6, 0, 1, NULL, 0, 'durable.inbox.refund', '﷐a﷐signalled', NULL, '5fbae177-0a1a-4594-8681-e70a1c51f921', 'oncommit.signal', '{"by":"a"}', '{"oncommit-signal":"approved"}', '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (44, 1798143793733, 1798143793733, 0, NULL, 0, 0, 0, NULL, 0, 'gave-up', NULL, NULL, 'ab239280-4e2f-4505-9d60-92622baba26e', 'oncommit.dead-letter.jobs', '{"listener":"jobs","deliveryId":"3","name":"job","payload":{"name":"dead"},"error":"NonRetryableError: refused","attempts":1}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (22, 1798143793554, 1798143793554, 0, 1798143793741, 6, 0, 1, NULL, 0, 'durable.inbox.refund', '﷐a﷐unstarted', NULL, 'b1218c4e-916e-4688-b4da-412176670e43', 'oncommit.signal', '{"by":"a"}', '{"oncommit-signal":"approved"}', '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (47, 1798143793758, 1798143793758, 0, NULL, 0, 0, 0, NULL, 0, 'gave-up', NULL, NULL, 'b58f46b9-4f5d-460e-9126-bbb8dec59cd9', 'oncommit.dead-letter.jobs', '{"listener":"jobs","deliveryId":"24","name":"job","payload":{"name":"dead"},"error":"NonRetryableError: refused","attempts":1}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (42, 1798143793650, 1798143793650, 0, 1798143793768, 6, 0, 1, NULL, 0, 'durable.inbox.refund', '﷐é b﷐signalled', NULL, '735c7dfd-ae81-43b1-af30-52a2fee8cdff', 'oncommit.signal', '{"by":"é b"}', '{"oncommit-signal":"approved"}', '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (49, 1798143793905, 1798144123631, 1798144123631, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐a﷐retrying', NULL, '84c60533-3aca-431a-833f-706c337b3822', 'oncommit.wake', 'null', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (43, 1798143793653, 1798143793653, 0, 1798143793916, 6, 0, 1, NULL, 0, 'durable.inbox.refund', '﷐é b﷐unstarted', NULL, 'fd74adcd-b492-4c6a-880f-cd62ff5825ed', 'oncommit.signal', '{"by":"é b"}', '{"oncommit-signal":"approved"}', '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (12, 1798143793494, 1798143793494, 0, 1798143793938, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐retrying', NULL, '653af459-c09a-4698-9c93-1be99507f8ca', 'oncommit.start', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (51, 1798143793960, 1798144993908, 1798144993908, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐a﷐sleeping', NULL, '5bb115a0-0431-480c-9cb2-4c096061a68c', 'oncommit.wake', 'null', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (52, 1798143793984, 4951743793955, 4951743793955, NULL, 1, 0, 0, NULL, 0, 'durable.inbox.refund', '﷐a﷐waiting', NULL, '9c8007e2-bef4-40c8-b2f1-aff221d42bd1', 'oncommit.deadline', '"oncommit.deadline.1bb8299b-092a-409f-9889-df3996488951"', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (53, 1798143794026, 1798144993964, 1798144993964, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐a﷐signalled', NULL, '88897f3d-14b9-4b53-a999-a5a7fbddfbd8', 'oncommit.wake', 'null', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (16, 1798143793524, 1798143793524, 0, 1798143794083, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐expiring', NULL, '06be12e7-0186-4469-babf-12af19a28187', 'oncommit.start', '{"fate":"times out","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (17, 1798143793527, 1798143793527, 0, 1798143794166, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐mapping', NULL, '7ea7c51c-14aa-4544-97d2-3a4ae5c7fc2d', 'oncommit.start', '{"fate":"maps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (18, 1798143793531, 1798143793531, 0, 1798143794166, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐undoing', NULL, 'b99bff9b-9c6a-4aa3-93af-c3537195d030', 'oncommit.start', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (46, 1798143793748, 1798143793748, 0, 1798143794173, 6, 1, 1, NULL, 0, 'durable.run.refund', '﷐a﷐unstarted', NULL, 'e868ddd7-f509-47d4-80ab-c88e08c1698b', 'oncommit.wake', 'null', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (34, 1798143793623, 1798143793623, 0, 1798143794188, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐sleeping', NULL, 'b2d73558-cc06-46b2-b224-05dc1677ba5f', 'oncommit.start', '{"fate":"sleeps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (45, 1798143793738, 1798143793738, 0, 1798143794202, 6, 1, 1, NULL, 0, 'durable.run.refund', '﷐a﷐signalled', NULL, '952827b2-d32b-4c2b-bc7e-a0f4569c736a', 'oncommit.wake', 'null', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (62, 1798143794219, 4951743794211, 4951743794211, NULL, 1, 0, 0, NULL, 0, 'durable.inbox.refund', '﷐é b﷐waiting', NULL, '2c7d6262-233d-4e62-83ee-8c87542a823b', 'oncommit.deadline', '"oncommit.deadline.723b51b0-4a37-4c9d-b814-d8ded0fb8441"', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (65, 1798143794225, 1798144994215, 1798144994215, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐é b﷐signalled', NULL, '1fb80fb0-e413-4f11-9fc5-a30f4f41caf9', 'oncommit.wake', 'null', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (48, 1798143793773, 1798143793773, 0, 1798143794339, 6, 1, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐signalled', NULL, 'b2e1ba1c-58bc-40d5-9517-ea9194401f42', 'oncommit.wake', 'null', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (58, 1798143794145, 4951743794098, 4951743794098, NULL, 1, 0, 0, NULL, 0, 'durable.inbox.refund', '﷐a﷐cancelling', NULL, '11f3ff96-82e0-4055-af99-4b1d5467a501', 'oncommit.deadline', '"oncommit.deadline.0508e1e0-770f-44c6-9d4c-256ebbe23996"', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (59, 1798143794145, 1798144994120, 1798144994120, NULL, 1, 1, 0, NULL, 0, 'durable.run.part', '﷐a﷐028eba39-b430-4fc8-aaa3-fef7efe89772', NULL, 'a517e15e-2771-4f6d-af18-452fa5e916db', 'oncommit.wake', 'null', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (19, 1798143793535, 1798143793535, 0, 1798143794166, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐stuck', NULL, 'dd86d96a-12e7-4a39-a646-385adf110bf2', 'oncommit.start', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (20, 1798143793539, 1798143793539, 0, 1798143794166, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐cancelling', NULL, 'a4f35452-b1ee-489c-b75e-c262505e9078', 'oncommit.start', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (50, 1798143793924, 1798143793924, 0, 1798143794173, 6, 1, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐unstarted', NULL, 'f8b747be-cc75-4533-9e13-e111c212621c', 'oncommit.wake', 'null', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (37, 1798143793633, 1798143793633, 0, 1798143794268, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐expiring', NULL, 'ade8def5-f29e-46a8-92bc-81dcdd927e28', 'oncommit.start', '{"fate":"times out","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (38, 1798143793637, 1798143793637, 0, 1798143794268, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐mapping', NULL, '6f8251c0-46bb-4a8b-b6c5-db5b6b5bbcdb', 'oncommit.start', '{"fate":"maps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (39, 1798143793641, 1798143793641, 0, 1798143794268, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐undoing', NULL, 'e618f748-1a4c-4dfc-b6f5-5574f1ae03cc', 'oncommit.start', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (40, 1798143793645, 1798143793645, 0, 1798143794268, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐stuck', NULL, '41f29762-32f9-4c72-b4d1-1ea11535068d', 'oncommit.start', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (41, 1798143793648, 1798143793648, 0, 1798143794268, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐cancelling', NULL, '02439907-7e47-4a0c-b71f-c8fdc25e8fa5', 'oncommit.start', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (54, 1798143794056, 1798145594032, 1798145594032, NULL, 1, 0, 0, NULL, 0, 'durable.inbox.refund', '﷐a﷐expiring', NULL, '411068b3-7e56-47c0-a312-76a4a49817e8', 'oncommit.deadline', '"oncommit.deadline.fadb569a-02ec-4389-b7aa-0d030f80d364"', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (64, 1798143794223, 1798143794223, 0, 1798143794260, 6, 0, 1, NULL, 0, 'durable.run.part', '﷐é b﷐818fc1b5-5eca-469d-b099-fd28f4c4c350', NULL, '98fb94dd-3920-476d-9ba8-6daedb5bc976', 'oncommit.start', '"slow"', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (63, 1798143794223, 1798143794223, 0, 1798143794277, 6, 0, 1, NULL, 0, 'durable.run.part', '﷐é b﷐45072957-dab3-4ea6-b372-91ffda18e82e', NULL, 'f0989d73-fe7c-400b-af3d-c742db922030', 'oncommit.start', '"quick"', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (57, 1798143794095, 1798144195424, 1798144195424, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐a﷐undoing', NULL, '1d18e9c4-39fa-4c49-a641-4f0bc7f42cd3', 'oncommit.wake', 'null', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (60, 1798143794156, 1798144244764, 1798144244764, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐é b﷐retrying', NULL, '2e218d9c-3bb8-4e49-bcd9-794c79aeab31', 'oncommit.wake', 'null', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (56, 1798143794063, 1798143794063, 0, 1798143794157, 6, 0, 1, NULL, 0, 'durable.run.part', '﷐a﷐028eba39-b430-4fc8-aaa3-fef7efe89772', NULL, '1404a439-bfbb-4240-b496-12c1644302c5', 'oncommit.start', '"slow"', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (55, 1798143794063, 1798143794063, 0, 1798143794166, 6, 0, 1, NULL, 0, 'durable.run.part', '﷐a﷐cebc7742-dd58-4614-b132-aebda81b8bb9', NULL, 'a5dfc3ad-9955-49e3-8c03-4470dc3c16d8', 'oncommit.start', '"quick"', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (66, 1798143794231, 1798145594223, 1798145594223, NULL, 1, 0, 0, NULL, 0, 'durable.inbox.refund', '﷐é b﷐expiring', NULL, '3d26af46-3291-46c6-9a49-f684b85e3ab9', 'oncommit.deadline', '"oncommit.deadline.dc47885f-cd6a-42f5-8b2f-bd1dd17d5aec"', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (67, 1798143794241, 4951743794229, 4951743794229, NULL, 1, 0, 0, NULL, 0, 'durable.inbox.refund', '﷐é b﷐cancelling', NULL, 'f8743b93-cff7-4143-ae80-09597f3ad4b2', 'oncommit.deadline', '"oncommit.deadline.f2c394a8-1c64-489f-bec3-a2b18dfc455c"', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (68, 1798143794241, 1798144189317, 1798144189317, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐é b﷐undoing', NULL, '8ac223af-d28c-4963-bcd1-d565a54f8952', 'oncommit.wake', 'null', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (69, 1798143794255, 1798144994252, 1798144994252, NULL, 1, 1, 0, NULL, 0, 'durable.run.part', '﷐é b﷐818fc1b5-5eca-469d-b099-fd28f4c4c350', NULL, '59a70618-6dd2-430b-a76c-9a0f3ee42ce5', 'oncommit.wake', 'null', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (61, 1798143794171, 1798144994161, 1798144994161, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐é b﷐sleeping', NULL, 'a84c684d-7403-4377-8f0d-7d7b7ccd0cec', 'oncommit.wake', 'null', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (70, 1798143794396, 1798143794396, 0, NULL, 0, 0, 0, NULL, 0, 'invoices', NULL, NULL, 'cf059956-5540-4ca8-9a7a-db63f5a865b1', 'invoiced', '{"$":"version","n":2,"v":{"amount":900}}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (71, 1798143794403, 1798143794403, 0, NULL, 0, 0, 0, NULL, 0, 'durable.inbox.refund', NULL, NULL, '17912b7f-fd27-427a-a01e-6b399fec7709', 'oncommit.news', '"cancelling"', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (72, 1798143794409, 1798144994409, 1798144994409, NULL, 1, 0, 0, NULL, 0, 'durable.run.refund', '﷐a﷐delayed', NULL, 'de693657-74ae-48de-bb96-3dc59ff6cf94', 'oncommit.start', '{"fate":"completes"}', NULL, '﷐a﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (73, 1798143794411, 1798143794411, 0, NULL, 0, 0, 0, NULL, 0, 'invoices', NULL, NULL, '7b57aa37-ad6b-41d0-9a62-434d99f10134', 'invoiced', '{"$":"version","n":2,"v":{"amount":900}}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (74, 1798143794413, 1798143794413, 0, NULL, 0, 0, 0, NULL, 0, 'durable.inbox.refund', NULL, NULL, '6b3d3a9a-8b63-499e-b090-dff48757325a', 'oncommit.news', '"cancelling"', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (75, 1798143794418, 1798144994418, 1798144994418, NULL, 1, 0, 0, NULL, 0, 'durable.run.refund', '﷐é b﷐delayed', NULL, '83edddad-3701-4ce3-8dd7-2466a7403988', 'oncommit.start', '{"fate":"completes"}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9b8d9e60000a5d9b410e3faf6a85195', 1798143793639, 1798143794187, 1798144189310, NULL, NULL, 1, 0, 0, 'refund', '﷐é b﷐undoing', 'undoing', 'failed', '', '', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}', NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9b8d9ea000094f01ea4ec6e22791a32', 1798143793643, 1798143794187, NULL, NULL, NULL, 1, 1, 0, 'refund', '﷐é b﷐stuck', 'stuck', 'failed', '', '', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}', '{"name":"RunStuckError","message":"The undo of \"reserve\" in the run \"stuck\" of \"refund\" for the tenant \"é b\" failed on attempt 1, its last: refused Fix the cause, then call retry().","code":"RUN_STUCK","cause":{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}}', NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9b8d9d10000273c797d5f7920602c4a', 1798143793618, 1798143794081, 1798144244752, NULL, NULL, 1, 0, 0, 'refund', '﷐é b﷐retrying', 'waiting', NULL, '', '', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9b8d9cd0000baadb7ee29a21824c7ce', 1798143793615, 1798143794081, NULL, 1798143794164, 4951743794164, 2, 0, 0, 'refund', '﷐é b﷐completed', 'completed', NULL, '', '', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"reserved":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}},"by":{"$":"undefined"},"parts":{"$":"undefined"}}', NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9b8d9d50000b2729c961932f20f6ca0', 1798143793622, 1798143794082, 1798144994148, NULL, NULL, 1, 0, 0, 'refund', '﷐é b﷐sleeping', 'waiting', NULL, '', '', '{"fate":"sleeps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9b8d9db0000bc4f85f47283050291bc', 1798143793628, 1798143794187, 1798144994209, NULL, NULL, 2, 0, 0, 'refund', '﷐é b﷐signalled', 'waiting', NULL, '', '', '{"fate":"is signalled early","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9b8d9ee000041a83777051107101f4f', 1798143793647, 1798143794187, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐é b﷐cancelling', 'undoing', 'cancelled', '', '', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"name":"RunCancelledError","message":"changed my mind","code":"RUN_CANCELLED"}', NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9b8d9d80000317a1fe3820ffe7c54eb', 1798143793625, 1798143794187, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐é b﷐waiting', 'waiting', NULL, '', '', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9b8d9de000071fb3d934284479e38c3', 1798143793632, 1798143794187, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐é b﷐expiring', 'waiting', NULL, '', '', '{"fate":"times out","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9b8d9e20000d9747cb325b1d7fdb31c', 1798143793636, 1798143794187, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐é b﷐mapping', 'waiting', NULL, '', '', '{"fate":"maps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9b8d953000079d2f8ba44c3477f6df1', 1798143793492, 1798143793707, 1798144123612, NULL, NULL, 1, 0, 0, 'refund', '﷐a﷐retrying', 'waiting', NULL, '', '', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9b8d959000093927b935be87956bd0b', 1798143793500, 1798143793708, 1798144993896, NULL, NULL, 1, 0, 0, 'refund', '﷐a﷐sleeping', 'waiting', NULL, '', '', '{"fate":"sleeps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9b8d95f0000b52171fa429980e2d714', 1798143793505, 1798143793708, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐a﷐waiting', 'waiting', NULL, '', '', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9b8d9710000d6b0b315d85436efa73a', 1798143793523, 1798143793708, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐a﷐expiring', 'waiting', NULL, '', '', '{"fate":"times out","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9b8d94d0000c9db41d6ab6f1f626e51', 1798143793488, 1798143793706, NULL, 1798143794078, 4951743794078, 2, 0, 0, 'refund', '﷐a﷐completed', 'completed', NULL, '', '', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"reserved":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}},"by":{"$":"undefined"},"parts":{"$":"undefined"}}', NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9b8d975000081b034e9e00cc65b52f4', 1798143793526, 1798143793708, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐a﷐mapping', 'waiting', NULL, '', '', '{"fate":"maps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9b8d978000075b9281ae2704aa42c5e', 1798143793530, 1798143793708, 1798144195412, NULL, NULL, 1, 0, 0, 'refund', '﷐a﷐undoing', 'undoing', 'failed', '', '', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}', NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9b8d97c0000a4f416a157a93f5b6638', 1798143793534, 1798143793708, NULL, NULL, NULL, 1, 1, 0, 'refund', '﷐a﷐stuck', 'stuck', 'failed', '', '', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}', '{"name":"RunStuckError","message":"The undo of \"reserve\" in the run \"stuck\" of \"refund\" for the tenant \"a\" failed on attempt 1, its last: refused Fix the cause, then call retry().","code":"RUN_STUCK","cause":{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}}', NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9b8db7600011ad9c70f84614b220327', 1798143794050, 1798143794096, 1798144994100, NULL, NULL, 1, 0, 1, 'part', '﷐a﷐028eba39-b430-4fc8-aaa3-fef7efe89772', 'waiting', NULL, '01a2a9b8d975000081b034e9e00cc65b52f4', 'sparts', '"slow"', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9b8db760000ea66ceb2c90819149b50', 1798143794050, 1798143794095, NULL, 1798143794148, 4951743794148, 2, 0, 0, 'part', '﷐a﷐cebc7742-dd58-4614-b132-aebda81b8bb9', 'completed', NULL, '01a2a9b8d975000081b034e9e00cc65b52f4', 'sparts', '"quick"', '"quick"', NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9b8d9690000f611102ccb9e67e65440', 1798143793518, 1798143793708, 1798144993950, NULL, NULL, 2, 0, 0, 'refund', '﷐a﷐signalled', 'waiting', NULL, '', '', '{"fate":"is signalled early","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9b8dc260001066ae8e1388a9dc60ba3', 1798143794218, 1798143794246, 1798144994246, NULL, NULL, 1, 0, 1, 'part', '﷐é b﷐818fc1b5-5eca-469d-b099-fd28f4c4c350', 'waiting', NULL, '01a2a9b8d9e20000d9747cb325b1d7fdb31c', 'sparts', '"slow"', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9b8dc26000052ba2b81c600da73c98f', 1798143794218, 1798143794246, NULL, 1798143794262, 4951743794262, 2, 0, 0, 'part', '﷐é b﷐45072957-dab3-4ea6-b372-91ffda18e82e', 'completed', NULL, '01a2a9b8d9e20000d9747cb325b1d7fdb31c', 'sparts', '"quick"', '"quick"', NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9b8d98000005f7dc74cabe0d4cbc531', 1798143793538, 1798143793708, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐a﷐cancelling', 'undoing', 'cancelled', '', '', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"name":"RunCancelledError","message":"changed my mind","code":"RUN_CANCELLED"}', NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9b8dce600001c92a3911992e1e7a34a', 1798143794408, NULL, NULL, NULL, NULL, 0, 0, 0, 'refund', '﷐a﷐delayed', 'waiting', NULL, '', '', '{"fate":"completes"}', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES ('01a2a9b8dcef0000addda31a4f3906d512bb', 1798143794417, NULL, NULL, NULL, NULL, 0, 0, 0, 'refund', '﷐é b﷐delayed', 'waiting', NULL, '', '', '{"fate":"completes"}', NULL, NULL, NULL);
INSERT INTO public.oncommit_durable_signals (id, expires_at, fn, run_id, event, value) VALUES (1, NULL, 'refund', '﷐a﷐signalled', 'approved', '{"event":"approved","version":1,"unchanged":false}
{"by":"a"}');
INSERT INTO public.oncommit_durable_signals (id, expires_at, fn, run_id, event, value) VALUES (2, 4951743793736, 'refund', '﷐a﷐unstarted', 'approved', '{"event":"approved","version":1,"unchanged":false}
{"by":"a"}');
INSERT INTO public.oncommit_durable_signals (id, expires_at, fn, run_id, event, value) VALUES (3, NULL, 'refund', '﷐é b﷐signalled', 'approved', '{"event":"approved","version":1,"unchanged":false}
{"by":"é b"}');
INSERT INTO public.oncommit_durable_signals (id, expires_at, fn, run_id, event, value) VALUES (4, 4951743793909, 'refund', '﷐é b﷐unstarted', 'approved', '{"event":"approved","version":1,"unchanged":false}
{"by":"é b"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9b8d94d0000c9db41d6ab6f1f626e51', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9b8d94d0000c9db41d6ab6f1f626e51', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9b8d953000079d2f8ba44c3477f6df1', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9b8d94d0000c9db41d6ab6f1f626e51', 'p', 'progress', 'open', '"completes"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9b8d959000093927b935be87956bd0b', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (1798144123612, 0, 1, 0, '01a2a9b8d953000079d2f8ba44c3477f6df1', 'sbank', 'step', 'open', '{"name":"Error","message":"not yet"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9b8d959000093927b935be87956bd0b', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9b8d95f0000b52171fa429980e2d714', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9b8d95f0000b52171fa429980e2d714', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9b8d959000093927b935be87956bd0b', 'p', 'progress', 'open', '"sleeps"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9b8d9690000f611102ccb9e67e65440', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9b8d95f0000b52171fa429980e2d714', 'p', 'progress', 'open', '"waits"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9b8d9690000f611102ccb9e67e65440', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (1798144993896, 0, 0, 0, '01a2a9b8d959000093927b935be87956bd0b', 'scool-off', 'sleep', 'open', NULL);
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9b8d9710000d6b0b315d85436efa73a', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9b8d9690000f611102ccb9e67e65440', 'p', 'progress', 'open', '"is signalled early"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9b8d975000081b034e9e00cc65b52f4', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (4951743793943, 0, 0, 0, '01a2a9b8d95f0000b52171fa429980e2d714', 'sreview', 'wait', 'open', '[{"event":"approved","isChecked":false}]');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9b8d9710000d6b0b315d85436efa73a', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9b8d978000075b9281ae2704aa42c5e', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (1798144993950, 0, 0, 0, '01a2a9b8d9690000f611102ccb9e67e65440', 'scool-off', 'sleep', 'open', NULL);
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9b8d975000081b034e9e00cc65b52f4', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9b8d9710000d6b0b315d85436efa73a', 'p', 'progress', 'open', '"times out"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9b8d97c0000a4f416a157a93f5b6638', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (1798145594020, 0, 0, 0, '01a2a9b8d9710000d6b0b315d85436efa73a', 'sreview', 'wait', 'open', '[{"event":"approved","isChecked":false}]');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9b8d978000075b9281ae2704aa42c5e', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9b8d975000081b034e9e00cc65b52f4', 'p', 'progress', 'open', '"maps"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9b8d9db0000bc4f85f47283050291bc', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9b8d98000005f7dc74cabe0d4cbc531', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9b8d97c0000a4f416a157a93f5b6638', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9b8d978000075b9281ae2704aa42c5e', 'p', 'progress', 'open', '"fails"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 3, 1, 0, '01a2a9b8d94d0000c9db41d6ab6f1f626e51', 'sbook', 'transaction', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9b8d98000005f7dc74cabe0d4cbc531', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (1798144195412, 0, 1, 0, '01a2a9b8d978000075b9281ae2704aa42c5e', 'ureserve', 'undo', 'open', '{"name":"Error","message":"not yet"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9b8d97c0000a4f416a157a93f5b6638', 'p', 'progress', 'open', '"fails"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 1, 0, '01a2a9b8d97c0000a4f416a157a93f5b6638', 'ureserve', 'undo', 'blocked', '{"name":"RunStuckError","message":"The undo of \"reserve\" in the run \"stuck\" of \"refund\" for the tenant \"a\" failed on attempt 1, its last: refused Fix the cause, then call retry().","code":"RUN_STUCK","cause":{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9b8d98000005f7dc74cabe0d4cbc531', 'p', 'progress', 'open', '"waits"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9b8d9cd0000baadb7ee29a21824c7ce', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9b8d9d10000273c797d5f7920602c4a', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (4951743794085, 0, 0, 0, '01a2a9b8d98000005f7dc74cabe0d4cbc531', 'sreview', 'wait', 'open', '[{"event":"approved","isChecked":false}]');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (1798144994100, 0, 0, 0, '01a2a9b8db7600011ad9c70f84614b220327', 'swait', 'sleep', 'open', NULL);
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9b8d9d50000b2729c961932f20f6ca0', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9b8d9db0000bc4f85f47283050291bc', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9b8d9e20000d9747cb325b1d7fdb31c', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9b8d9e60000a5d9b410e3faf6a85195', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9b8d9ee000041a83777051107101f4f', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9b8d9ee000041a83777051107101f4f', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9b8d9de000071fb3d934284479e38c3', 'p', 'progress', 'open', '"times out"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9b8d9e60000a5d9b410e3faf6a85195', 'p', 'progress', 'open', '"fails"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (1798145594216, 0, 0, 0, '01a2a9b8d9de000071fb3d934284479e38c3', 'sreview', 'wait', 'open', '[{"event":"approved","isChecked":false}]');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (4951743794217, 0, 0, 0, '01a2a9b8d9ee000041a83777051107101f4f', 'sreview', 'wait', 'open', '[{"event":"approved","isChecked":false}]');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (1798144994246, 0, 0, 0, '01a2a9b8dc260001066ae8e1388a9dc60ba3', 'swait', 'sleep', 'open', NULL);
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9b8db760000ea66ceb2c90819149b50', 'spart', 'transaction', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 2, 1, '01a2a9b8d975000081b034e9e00cc65b52f4', 'sparts', 'map', 'open', '2');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (1798144994148, 0, 0, 0, '01a2a9b8d9d50000b2729c961932f20f6ca0', 'scool-off', 'sleep', 'open', NULL);
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9b8d9d80000317a1fe3820ffe7c54eb', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9b8d9de000071fb3d934284479e38c3', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9b8d9ea000094f01ea4ec6e22791a32', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9b8d9cd0000baadb7ee29a21824c7ce', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (1798144244752, 0, 1, 0, '01a2a9b8d9d10000273c797d5f7920602c4a', 'sbank', 'step', 'open', '{"name":"Error","message":"not yet"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 3, 1, 0, '01a2a9b8d9cd0000baadb7ee29a21824c7ce', 'sbook', 'transaction', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9b8d9d50000b2729c961932f20f6ca0', 'p', 'progress', 'open', '"sleeps"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (4951743794204, 0, 0, 0, '01a2a9b8d9d80000317a1fe3820ffe7c54eb', 'sreview', 'wait', 'open', '[{"event":"approved","isChecked":false}]');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (1798144994209, 0, 0, 0, '01a2a9b8d9db0000bc4f85f47283050291bc', 'scool-off', 'sleep', 'open', NULL);
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 1, 0, '01a2a9b8d9ea000094f01ea4ec6e22791a32', 'ureserve', 'undo', 'blocked', '{"name":"RunStuckError","message":"The undo of \"reserve\" in the run \"stuck\" of \"refund\" for the tenant \"é b\" failed on attempt 1, its last: refused Fix the cause, then call retry().","code":"RUN_STUCK","cause":{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9b8d9d50000b2729c961932f20f6ca0', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9b8d9cd0000baadb7ee29a21824c7ce', 'p', 'progress', 'open', '"completes"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9b8d9d80000317a1fe3820ffe7c54eb', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9b8d9de000071fb3d934284479e38c3', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9b8d9e60000a5d9b410e3faf6a85195', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9b8d9db0000bc4f85f47283050291bc', 'p', 'progress', 'open', '"is signalled early"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9b8d9e20000d9747cb325b1d7fdb31c', 'p', 'progress', 'open', '"maps"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9b8d9ea000094f01ea4ec6e22791a32', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (1798144189310, 0, 1, 0, '01a2a9b8d9e60000a5d9b410e3faf6a85195', 'ureserve', 'undo', 'open', '{"name":"Error","message":"not yet"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9b8d9ee000041a83777051107101f4f', 'p', 'progress', 'open', '"waits"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9b8d9ea000094f01ea4ec6e22791a32', 'p', 'progress', 'open', '"fails"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 1, 1, 0, '01a2a9b8dc26000052ba2b81c600da73c98f', 'spart', 'transaction', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 2, 1, 0, '01a2a9b8d9e20000d9747cb325b1d7fdb31c', 'sbank', 'step', 'done', '{"$":"undefined"}');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 0, 0, '01a2a9b8d9d80000317a1fe3820ffe7c54eb', 'p', 'progress', 'open', '"waits"');
INSERT INTO public.oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES (NULL, 0, 2, 1, '01a2a9b8d9e20000d9747cb325b1d7fdb31c', 'sparts', 'map', 'open', '2');
INSERT INTO public.oncommit_event_ids (name, event_id, expires_at) VALUES ('job', '﷐a﷐dead', 4951743793443);
INSERT INTO public.oncommit_event_ids (name, event_id, expires_at) VALUES ('job', '﷐é b﷐dead', 4951743793591);
INSERT INTO public.oncommit_idempotency_keys (id, holder, fingerprint, outcome, expires_at) VALUES ('﷐a﷐d4617d618062ecbaf9989f1409bd49fbd9053535eb9444266af0146c60f2757d', '68332348-5ce5-44cf-8a57-b9696eae5252', NULL, '{"result":{"id":"first","cents":{"$":"bigint","v":"5"}}}', 4951743793380);
INSERT INTO public.oncommit_idempotency_keys (id, holder, fingerprint, outcome, expires_at) VALUES ('﷐é b﷐d4617d618062ecbaf9989f1409bd49fbd9053535eb9444266af0146c60f2757d', '8b783891-76c3-4c23-ad5f-1a25f464bb82', NULL, '{"result":{"id":"first","cents":{"$":"bigint","v":"5"}}}', 4951743793559);
INSERT INTO public.oncommit_limit_ledgers (listener, version, content) VALUES ('calls', 4, '{"holders":{},"turn":"#TBVkgIN0crOSsvIMeuP9mOgtgpl","holding":true,"heldAt":1798143794077}');
INSERT INTO public.oncommit_limit_starts (listener, bucket, slice, total, expires_at) VALUES ('calls', '600000:120942044#3YLCHh0MA8YVAgvkbKoJaA1AkMx', 299640692, 1, 1798144394059);
INSERT INTO public.oncommit_limit_starts (listener, bucket, slice, total, expires_at) VALUES ('calls', '600000:120942044#KpUSiC7JU2KSsQDroBCbpl-uehp', 299640692, 1, 1798144394059);
INSERT INTO public.oncommit_limit_starts (listener, bucket, slice, total, expires_at) VALUES ('calls', '600000:120942044#R2yLIJaY7Ln4LYrpSgdZljJfEc5', 299640692, 1, 1798144394059);
INSERT INTO public.oncommit_limit_starts (listener, bucket, slice, total, expires_at) VALUES ('calls', '600000:120942044#TBVkgIN0crOSsvIMeuP9mOgtgpl', 299640692, 1, 1798144394145);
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
INSERT INTO public.oncommit_pipeline_checkpoints (name, records, fingerprint, updated_at) VALUES ('﷐a﷐import', 2, '1b95e000d2b9715c403efa73b7f4aa24d37c1975b59687c3d248bb722b6a205f', 1798143793412);
INSERT INTO public.oncommit_pipeline_checkpoints (name, records, fingerprint, updated_at) VALUES ('﷐é b﷐import', 2, '1b95e000d2b9715c403efa73b7f4aa24d37c1975b59687c3d248bb722b6a205f', 1798143793568);
INSERT INTO public.oncommit_schedules (id, next_at, last_at, timer, missed, overlap, unchanged, cron, time_zone, event_name, payload) VALUES ('nightly', 1798164000000, NULL, 'e4670bdd-7a1e-4a99-930c-94ab63b5b27e', 'once', 'queue', 0, '0 3 * * *', 'Europe/Berlin', NULL, NULL);
INSERT INTO public.oncommit_schedules (id, next_at, last_at, timer, missed, overlap, unchanged, cron, time_zone, event_name, payload) VALUES ('﷐a﷐report', 1798185600000, NULL, 'c9dca8fd-02e3-4b5a-aebc-d116fc0f4fd9', 'once', 'queue', 0, '0 8 * * *', 'UTC', 'report', '{"name":"report"}');
INSERT INTO public.oncommit_schedules (id, next_at, last_at, timer, missed, overlap, unchanged, cron, time_zone, event_name, payload) VALUES ('﷐é b﷐report', 1798185600000, NULL, '10fd3926-fb0f-4a48-9364-f7c95e3bdf4d', 'once', 'queue', 0, '0 8 * * *', 'UTC', 'report', '{"name":"report"}');
INSERT INTO public.oncommit_versions (component, version) VALUES ('outbox_routines', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('outbox_routines:oldest', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('outbox_schedules', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('outbox_schedules:oldest', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('outbox_limits', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('outbox_limits:oldest', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('outbox', 4);
INSERT INTO public.oncommit_versions (component, version) VALUES ('workflow', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('workflow_key_retention', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('workflow_key_retention:oldest', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('durable', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('pipeline', 1);
INSERT INTO public.oncommit_workflow_history (id, workflow, entity_id, outcome, recorded_at, entry) VALUES (1, 'order', '﷐a﷐of a', 'applied', 1798143793429, '{"from":null,"to":"draft","event":null,"cause":"start","eventId":{"$":"undefined"}}');
INSERT INTO public.oncommit_workflow_history (id, workflow, entity_id, outcome, recorded_at, entry) VALUES (2, 'order', '﷐a﷐of a', 'applied', 1798143793436, '{"from":"draft","to":"unpaid","event":"submit","cause":"event","eventId":{"$":"undefined"}}');
INSERT INTO public.oncommit_workflow_history (id, workflow, entity_id, outcome, recorded_at, entry) VALUES (3, 'order', '﷐é b﷐of é b', 'applied', 1798143793576, '{"from":null,"to":"draft","event":null,"cause":"start","eventId":{"$":"undefined"}}');
INSERT INTO public.oncommit_workflow_history (id, workflow, entity_id, outcome, recorded_at, entry) VALUES (4, 'order', '﷐é b﷐of é b', 'applied', 1798143793581, '{"from":"draft","to":"unpaid","event":"submit","cause":"event","eventId":{"$":"undefined"}}');
INSERT INTO public.oncommit_workflow_keys (workflow, entity_id, digest, claimed_at) VALUES ('order', '﷐a﷐of a', 'start', NULL);
INSERT INTO public.oncommit_workflow_keys (workflow, entity_id, digest, claimed_at) VALUES ('order', '﷐a﷐of a', '6Nepha-kCGD5BMebq0WKf2sAfqh7qfELhzCE73oUZPA', NULL);
INSERT INTO public.oncommit_workflow_keys (workflow, entity_id, digest, claimed_at) VALUES ('order', '﷐é b﷐of é b', 'start', NULL);
INSERT INTO public.oncommit_workflow_keys (workflow, entity_id, digest, claimed_at) VALUES ('order', '﷐é b﷐of é b', '6Nepha-kCGD5BMebq0WKf2sAfqh7qfELhzCE73oUZPA', NULL);
INSERT INTO public.oncommit_workflow_notes (workflow, entity_id, visit, held) VALUES ('order', '﷐a﷐of a', '{"token":"da682b8b-d482-4e6f-ac4d-80785f8c1319","state":"unpaid","enteredAt":1798143793436,"timers":[{"after":1800000,"fired":false}]}', NULL);
INSERT INTO public.oncommit_workflow_notes (workflow, entity_id, visit, held) VALUES ('order', '﷐é b﷐of é b', '{"token":"edd48f6a-7bbe-42d4-b685-a2ec0beaf9dd","state":"unpaid","enteredAt":1798143793581,"timers":[{"after":1800000,"fired":false}]}', NULL);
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
