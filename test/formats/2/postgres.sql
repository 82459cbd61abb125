-- Written at 2026-12-24T21:19:56.695Z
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
INSERT INTO public.effects (id, name) VALUES (4, 'completed');
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (1, 1798147196437, 1798148996437, 1798148996437, NULL, 1, 0, 0, NULL, 0, 'workflow:order', 'expiring', NULL, '16f44c0e-3822-4221-befc-3faacd12bba3', 'workflow:timer', '{"kind":"timer","visit":"a415ab90-c3f1-4fe7-b6cf-13e222ea0f6c","after":1800000,"chain":0,"id":"expiring"}', NULL, NULL, NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (2, 1798147196446, 1798148996446, 1798148996446, NULL, 1, 0, 0, NULL, 0, 'workflow:order', 'paying', NULL, 'ba35263e-8548-4364-be33-c745779e23b3', 'workflow:timer', '{"kind":"timer","visit":"84dea7ac-886f-46ae-a3c1-ac937220b29b","after":1800000,"chain":0,"id":"paying"}', NULL, NULL, NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (7, 1798147196512, 1798147196512, 0, 1798147196545, 6, 0, 1, NULL, 0, 'jobs', NULL, NULL, 'completed', 'job', '{"name":"completed"}', '{"$":"object","nonce":"gbm4fCZiXT2qHaj_aVP8ew","v":[]}', NULL, NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (5, 1798147196504, 1798147196504, 0, 1798147196556, 6, 0, 1, NULL, 0, 'workflow:order', 'deferring', NULL, '82bd57a5-c529-4be6-a8ab-87d3df124f4d', 'paid', '{"id":"deferring"}', NULL, NULL, NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (6, 1798147196508, 1798147196508, 0, 1798147196562, 6, 0, 1, NULL, 0, 'workflow:order', 'done', NULL, '87fbedcb-6b2e-4dce-b4cd-ce5810bbb260', 'paid', '{"id":"done"}', NULL, NULL, NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (12, 1798147196566, 1798148396566, 1798148396566, NULL, 1, 0, 0, NULL, 0, 'jobs', NULL, NULL, 'delayed', 'job', '{"name":"delayed"}', '{"$":"object","nonce":"kKIW_Fr3cEhP9i5LPfb7pg","v":[]}', NULL, NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (8, 1798147196515, 1798147724330, 0, NULL, 1, 0, 1, NULL, 0, 'jobs', NULL, NULL, 'retrying', 'job', '{"name":"retrying"}', '{"$":"object","nonce":"y3cQFQk2iy1Irn_KEY5HZg","v":[]}', NULL, 'Error: not yet', NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (9, 1798147196524, 1798147196524, 0, 1798147196572, 4, 0, 1, NULL, 0, 'jobs', 'held é', NULL, 'dead', 'job', '{"name":"dead"}', '{"$":"object","nonce":"rN18ReDsgy2lWLy2V-as1Q","v":[]}', NULL, 'NonRetryableError: refused', NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (13, 1798147196572, 4951747196572, 4951747196572, NULL, 1, 0, 0, NULL, 0, 'jobs', NULL, NULL, 'far off', 'job', '{"name":"far off"}', '{"$":"object","nonce":"UASOI9yCDSEPZPul-BGOeQ","v":[]}', NULL, NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (10, 1798147196552, 1798147196552, 0, NULL, 3, 0, 0, NULL, 0, 'jobs', 'held é', NULL, 'behind the dead', 'job', '{"name":"behind the dead"}', '{"$":"object","nonce":"K4dt_5klKYEMzillbF_8Aw","v":[]}', NULL, NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (11, 1798147196564, 1798147196564, 0, 1798147196604, 6, 0, 1, NULL, 0, 'workflow:order', 'done', NULL, 'd28ff34a-30dc-459b-bf88-511daa528de0', 'workflow:auto', '{"kind":"auto","visit":"f82d843c-00b1-4742-b05f-ca047f16ee70","chain":1,"id":"done"}', NULL, NULL, NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (14, 1798147196584, 1798147256584, 1798147256584, 1798147196612, 7, 0, 0, NULL, 0, 'jobs', NULL, NULL, 'cancelled', 'job', '{"name":"cancelled"}', '{"$":"object","nonce":"QTJBwbvIywxd0m7ROfjziQ","v":[]}', NULL, NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (15, 1798147196628, 1798147196628, 0, 1798147196641, 6, 0, 1, NULL, 0, 'workflow:order', 'done', NULL, '6591f93c-6783-4d5b-b949-20d0f3b8e45d', 'paid', '{"id":"done"}', NULL, NULL, NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (16, 1798147196652, 1798147196652, 0, NULL, 2, 0, 0, NULL, 0, 'jobs', NULL, '4:F9nMnh9MfyW8.8', 'running', 'job', '{"name":"running"}', '{"$":"object","nonce":"Up8IZHMKrzBtpHcGtJ3u_Q","v":[]}', NULL, NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (17, 1798147196668, 1798147196668, 0, NULL, 0, 1, 0, NULL, 0, 'jobs', 'line', NULL, 'ordered 1', 'job', '{"name":"ordered 1"}', '{"$":"object","nonce":"538HulU3P836buVTxeEx7w","v":[]}', NULL, NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (18, 1798147196672, 1798147196672, 0, NULL, 0, 2, 0, NULL, 0, 'jobs', 'line', NULL, 'ordered 2', 'job', '{"name":"ordered 2"}', '{"$":"object","nonce":"vgjh5il1cVkZ2e79k5M3zQ","v":[]}', NULL, NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (19, 1798147196676, 1798147196676, 0, NULL, 0, 3, 0, NULL, 0, 'jobs', 'line', NULL, 'ordered 3', 'job', '{"name":"ordered 3"}', '{"$":"object","nonce":"eAeYtE-xL-VIzEiKaYhTXA","v":[]}', NULL, NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (20, 1798147196679, 1798147196679, 0, NULL, 0, 0, 0, NULL, 0, 'jobs', NULL, NULL, 'ab04e12c-7f66-48ac-b3c3-705a7ba86dbf', 'job', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}', '{"tenant":"t"}', NULL, NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (21, 1798147196681, 1798147196681, 0, NULL, 0, 0, 0, NULL, 0, 'workflow:order', 'paying', NULL, 'a62df863-6853-41ab-9e52-60e1179adb03', 'paid', '{"id":"paying"}', NULL, NULL, NULL, NULL);
INSERT INTO public.oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES (22, 1798147196686, 1798147196686, 0, NULL, 0, 0, 0, NULL, 0, 'workflow:order', 'shipping', NULL, '4532db23-8c34-4ee8-82e6-1cb7ed234dec', 'workflow:auto', '{"kind":"auto","visit":"16ad7ea6-854b-4bbe-967b-57ab62e4d02a","chain":1,"id":"shipping"}', NULL, NULL, NULL, NULL);
INSERT INTO public.oncommit_event_ids (name, event_id, expires_at) VALUES ('job', 'completed', 4951747196511);
INSERT INTO public.oncommit_event_ids (name, event_id, expires_at) VALUES ('job', 'retrying', 4951747196514);
INSERT INTO public.oncommit_event_ids (name, event_id, expires_at) VALUES ('job', 'dead', 4951747196518);
INSERT INTO public.oncommit_event_ids (name, event_id, expires_at) VALUES ('job', 'behind the dead', 4951747196546);
INSERT INTO public.oncommit_event_ids (name, event_id, expires_at) VALUES ('job', 'delayed', 4951748396560);
INSERT INTO public.oncommit_event_ids (name, event_id, expires_at) VALUES ('job', 'far off', 8105347196571);
INSERT INTO public.oncommit_event_ids (name, event_id, expires_at) VALUES ('job', 'cancelled', 4951747256582);
INSERT INTO public.oncommit_event_ids (name, event_id, expires_at) VALUES ('job', 'running', 4951747196651);
INSERT INTO public.oncommit_event_ids (name, event_id, expires_at) VALUES ('job', 'ordered 1', 4951747196667);
INSERT INTO public.oncommit_event_ids (name, event_id, expires_at) VALUES ('job', 'ordered 2', 4951747196671);
INSERT INTO public.oncommit_event_ids (name, event_id, expires_at) VALUES ('job', 'ordered 3', 4951747196675);
INSERT INTO public.oncommit_idempotency_keys (id, holder, fingerprint, outcome, expires_at) VALUES ('d4617d618062ecbaf9989f1409bd49fbd9053535eb9444266af0146c60f2757d', '7c96e017-277d-4605-8099-f750541b9fb3', NULL, '{"result":{"id":"first","cents":{"$":"bigint","v":"5"}}}', 4951747196327);
INSERT INTO public.oncommit_listeners (id, events, paused) VALUES ('jobs', '{"job":null}', 1);
INSERT INTO public.oncommit_listeners (id, events, paused) VALUES ('workflow:order', '{"paid":"id"}', 1);
INSERT INTO public.oncommit_pipeline_checkpoints (name, records, fingerprint, updated_at) VALUES ('import', 2, '1b95e000d2b9715c403efa73b7f4aa24d37c1975b59687c3d248bb722b6a205f', 1798147196379);
INSERT INTO public.oncommit_relays (id, listeners, started_at, seen_at, expires_at) VALUES ('4:F9nMnh9MfyW8', '{"jobs":["job"],"workflow:order":["paid"]}', 1798147196296, 1798147196296, 0);
INSERT INTO public.oncommit_versions (component, version) VALUES ('outbox', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('outbox_routines', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('outbox_routines:oldest', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('outbox_schedules', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('outbox_schedules:oldest', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('outbox_limits', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('outbox_limits:oldest', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('outbox_counts', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('outbox_counts:oldest', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('workflow', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('workflow_key_retention', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('workflow_key_retention:oldest', 1);
INSERT INTO public.oncommit_versions (component, version) VALUES ('pipeline', 1);
INSERT INTO public.oncommit_workflow_history (id, workflow, entity_id, outcome, recorded_at, entry) VALUES (1, 'order', 'deferring', 'applied', 1798147196403, '{"from":null,"to":"draft","event":null,"cause":"start","eventId":{"$":"undefined"}}');
INSERT INTO public.oncommit_workflow_history (id, workflow, entity_id, outcome, recorded_at, entry) VALUES (2, 'order', 'expiring', 'applied', 1798147196410, '{"from":null,"to":"draft","event":null,"cause":"start","eventId":{"$":"undefined"}}');
INSERT INTO public.oncommit_workflow_history (id, workflow, entity_id, outcome, recorded_at, entry) VALUES (3, 'order', 'paying', 'applied', 1798147196415, '{"from":null,"to":"draft","event":null,"cause":"start","eventId":{"$":"undefined"}}');
INSERT INTO public.oncommit_workflow_history (id, workflow, entity_id, outcome, recorded_at, entry) VALUES (4, 'order', 'shipping', 'applied', 1798147196420, '{"from":null,"to":"draft","event":null,"cause":"start","eventId":{"$":"undefined"}}');
INSERT INTO public.oncommit_workflow_history (id, workflow, entity_id, outcome, recorded_at, entry) VALUES (5, 'order', 'done', 'applied', 1798147196425, '{"from":null,"to":"draft","event":null,"cause":"start","eventId":{"$":"undefined"}}');
INSERT INTO public.oncommit_workflow_history (id, workflow, entity_id, outcome, recorded_at, entry) VALUES (6, 'order', 'expiring', 'applied', 1798147196435, '{"from":"draft","to":"unpaid","event":"submit","cause":"event","eventId":{"$":"undefined"}}');
INSERT INTO public.oncommit_workflow_history (id, workflow, entity_id, outcome, recorded_at, entry) VALUES (7, 'order', 'paying', 'applied', 1798147196446, '{"from":"draft","to":"unpaid","event":"submit","cause":"event","eventId":{"$":"undefined"}}');
INSERT INTO public.oncommit_workflow_history (id, workflow, entity_id, outcome, recorded_at, entry) VALUES (8, 'order', 'shipping', 'applied', 1798147196470, '{"from":"draft","to":"unpaid","event":"submit","cause":"event","eventId":{"$":"undefined"}}');
INSERT INTO public.oncommit_workflow_history (id, workflow, entity_id, outcome, recorded_at, entry) VALUES (9, 'order', 'done', 'applied', 1798147196489, '{"from":"draft","to":"unpaid","event":"submit","cause":"event","eventId":{"$":"undefined"}}');
INSERT INTO public.oncommit_workflow_history (id, workflow, entity_id, outcome, recorded_at, entry) VALUES (10, 'order', 'deferring', 'deferred', 1798147196557, '{"from":"draft","to":"draft","event":"paid","eventId":"82bd57a5-c529-4be6-a8ab-87d3df124f4d","cause":"event"}');
INSERT INTO public.oncommit_workflow_history (id, workflow, entity_id, outcome, recorded_at, entry) VALUES (11, 'order', 'done', 'applied', 1798147196562, '{"from":"unpaid","to":"paid","event":"paid","cause":"event","eventId":"87fbedcb-6b2e-4dce-b4cd-ce5810bbb260"}');
INSERT INTO public.oncommit_workflow_history (id, workflow, entity_id, outcome, recorded_at, entry) VALUES (12, 'order', 'done', 'applied', 1798147196609, '{"from":"paid","to":"shipped","event":null,"cause":"auto","eventId":{"$":"undefined"}}');
INSERT INTO public.oncommit_workflow_history (id, workflow, entity_id, outcome, recorded_at, entry) VALUES (13, 'order', 'done', 'rejected', 1798147196641, '{"event":"paid","payload":{"id":"done"},"reasons":["final-state"],"eventId":"6591f93c-6783-4d5b-b949-20d0f3b8e45d","from":"shipped","to":"shipped","cause":"event"}');
INSERT INTO public.oncommit_workflow_history (id, workflow, entity_id, outcome, recorded_at, entry) VALUES (14, 'order', 'shipping', 'applied', 1798147196686, '{"from":"unpaid","to":"paid","event":"paid","cause":"event","eventId":{"$":"undefined"}}');
INSERT INTO public.oncommit_workflow_keys (workflow, entity_id, digest, claimed_at) VALUES ('order', 'deferring', 'start', NULL);
INSERT INTO public.oncommit_workflow_keys (workflow, entity_id, digest, claimed_at) VALUES ('order', 'expiring', 'start', NULL);
INSERT INTO public.oncommit_workflow_keys (workflow, entity_id, digest, claimed_at) VALUES ('order', 'paying', 'start', NULL);
INSERT INTO public.oncommit_workflow_keys (workflow, entity_id, digest, claimed_at) VALUES ('order', 'shipping', 'start', NULL);
INSERT INTO public.oncommit_workflow_keys (workflow, entity_id, digest, claimed_at) VALUES ('order', 'done', 'start', NULL);
INSERT INTO public.oncommit_workflow_keys (workflow, entity_id, digest, claimed_at) VALUES ('order', 'expiring', '6Nepha-kCGD5BMebq0WKf2sAfqh7qfELhzCE73oUZPA', NULL);
INSERT INTO public.oncommit_workflow_keys (workflow, entity_id, digest, claimed_at) VALUES ('order', 'paying', '6Nepha-kCGD5BMebq0WKf2sAfqh7qfELhzCE73oUZPA', NULL);
INSERT INTO public.oncommit_workflow_keys (workflow, entity_id, digest, claimed_at) VALUES ('order', 'shipping', '6Nepha-kCGD5BMebq0WKf2sAfqh7qfELhzCE73oUZPA', NULL);
INSERT INTO public.oncommit_workflow_keys (workflow, entity_id, digest, claimed_at) VALUES ('order', 'done', '6Nepha-kCGD5BMebq0WKf2sAfqh7qfELhzCE73oUZPA', NULL);
INSERT INTO public.oncommit_workflow_keys (workflow, entity_id, digest, claimed_at) VALUES ('order', 'deferring', '5chiMUoxcAPTzDCXwCaGh9FID7CvHeT8ihtqqiw8npc', NULL);
INSERT INTO public.oncommit_workflow_keys (workflow, entity_id, digest, claimed_at) VALUES ('order', 'done', 'TnmFOioy6hcDBz28DOP0HCHlZFQLaOR8PDLDO0BTrsM', NULL);
INSERT INTO public.oncommit_workflow_notes (workflow, entity_id, visit, held) VALUES ('order', 'expiring', '{"token":"a415ab90-c3f1-4fe7-b6cf-13e222ea0f6c","state":"unpaid","enteredAt":1798147196431,"timers":[{"after":1800000,"fired":false}]}', NULL);
INSERT INTO public.oncommit_workflow_notes (workflow, entity_id, visit, held) VALUES ('order', 'paying', '{"token":"84dea7ac-886f-46ae-a3c1-ac937220b29b","state":"unpaid","enteredAt":1798147196443,"timers":[{"after":1800000,"fired":false}]}', NULL);
INSERT INTO public.oncommit_workflow_notes (workflow, entity_id, visit, held) VALUES ('order', 'deferring', NULL, '[{"event":"paid","payload":{"id":"deferring"},"version":1,"unchanged":false,"eventId":"82bd57a5-c529-4be6-a8ab-87d3df124f4d","key":"5chiMUoxcAPTzDCXwCaGh9FID7CvHeT8ihtqqiw8npc","seed":"5a688b8f-8dc2-4774-91e1-16eb18821309","at":1798147196554}]');
INSERT INTO public.oncommit_workflow_notes (workflow, entity_id, visit, held) VALUES ('order', 'done', '{"token":"f82d843c-00b1-4742-b05f-ca047f16ee70","state":"paid","enteredAt":1798147196561,"timers":[]}', NULL);
INSERT INTO public.oncommit_workflow_notes (workflow, entity_id, visit, held) VALUES ('order', 'shipping', '{"token":"16ad7ea6-854b-4bbe-967b-57ab62e4d02a","state":"paid","enteredAt":1798147196685,"timers":[]}', NULL);
INSERT INTO public.orders (id, state) VALUES ('deferring', 'draft');
INSERT INTO public.orders (id, state) VALUES ('expiring', 'unpaid');
INSERT INTO public.orders (id, state) VALUES ('paying', 'unpaid');
INSERT INTO public.orders (id, state) VALUES ('done', 'shipped');
INSERT INTO public.orders (id, state) VALUES ('shipping', 'paid');
SELECT pg_catalog.setval('public.effects_id_seq', 4, true);
SELECT pg_catalog.setval('public.oncommit_deliveries_id_seq', 22, true);
SELECT pg_catalog.setval('public.oncommit_held_groups_id_seq', 1, false);
SELECT pg_catalog.setval('public.oncommit_workflow_history_id_seq', 14, true);
ALTER TABLE ONLY public.effects
    ADD CONSTRAINT effects_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.oncommit_deliveries
    ADD CONSTRAINT oncommit_deliveries_pkey PRIMARY KEY (id);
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
CREATE INDEX oncommit_event_ids_expiry ON public.oncommit_event_ids USING btree (expires_at);
CREATE INDEX oncommit_held_groups_due ON public.oncommit_held_groups USING btree (listener, due_at);
CREATE INDEX oncommit_held_groups_named ON public.oncommit_held_groups USING btree (listener, group_key);
CREATE INDEX oncommit_idempotency_keys_by_expiry ON public.oncommit_idempotency_keys USING btree (expires_at);
CREATE INDEX oncommit_limit_starts_expiry ON public.oncommit_limit_starts USING btree (expires_at);
CREATE INDEX oncommit_workflow_history_by_age ON public.oncommit_workflow_history USING btree (workflow, outcome, recorded_at);
CREATE INDEX oncommit_workflow_history_by_entity ON public.oncommit_workflow_history USING btree (workflow, entity_id, id);
CREATE INDEX oncommit_workflow_keys_by_age ON public.oncommit_workflow_keys USING btree (workflow, claimed_at);
