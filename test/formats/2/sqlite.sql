-- Written at 2026-12-24T20:23:19.647Z
CREATE TABLE effects (id integer PRIMARY KEY, name varchar(50) NOT NULL);
CREATE TABLE orders (id varchar(50) PRIMARY KEY, state varchar(50));
CREATE TABLE "oncommit_deliveries" (
  id integer PRIMARY KEY AUTOINCREMENT,
  published_at bigint NOT NULL,
  due_at bigint NOT NULL,
  place bigint NOT NULL,
  finished_at bigint,
  state integer NOT NULL,
  priority integer NOT NULL,
  attempts integer NOT NULL DEFAULT 0,
  max_attempts integer,
  suspicion integer NOT NULL DEFAULT 0,
  listener text NOT NULL,
  ordering_key text,
  token text,
  event_id text NOT NULL,
  name text NOT NULL,
  payload text NOT NULL,
  headers text,
  context text,
  error text
, group_key text);
CREATE INDEX "oncommit_deliveries_ready" ON "oncommit_deliveries" (listener, priority DESC, due_at, id) WHERE state = 0;
CREATE INDEX "oncommit_deliveries_scheduled" ON "oncommit_deliveries" (listener, due_at) WHERE state = 1;
CREATE INDEX "oncommit_deliveries_line" ON "oncommit_deliveries" (listener, ordering_key, place, id) WHERE ordering_key IS NOT NULL AND state <= 4;
CREATE INDEX "oncommit_deliveries_held" ON "oncommit_deliveries" (state, listener, ordering_key) WHERE state BETWEEN 2 AND 5;
CREATE INDEX "oncommit_deliveries_completed" ON "oncommit_deliveries" (finished_at) WHERE state = 6;
CREATE TABLE "oncommit_event_ids" (
  name text NOT NULL,
  event_id text NOT NULL,
  expires_at bigint NOT NULL,
  PRIMARY KEY (name, event_id)
);
CREATE INDEX "oncommit_event_ids_expiry" ON "oncommit_event_ids" (expires_at);
CREATE TABLE "oncommit_listeners" (
  id text NOT NULL PRIMARY KEY,
  events text NOT NULL,
  paused integer NOT NULL DEFAULT 0
);
CREATE TABLE "oncommit_relays" (
  id text NOT NULL PRIMARY KEY,
  listeners text NOT NULL,
  started_at bigint NOT NULL,
  seen_at bigint NOT NULL,
  expires_at bigint NOT NULL
);
CREATE TABLE "oncommit_idempotency_keys" (
  id text NOT NULL PRIMARY KEY,
  holder varchar(36) NOT NULL,
  fingerprint varchar(64),
  outcome text,
  expires_at bigint NOT NULL
);
CREATE INDEX "oncommit_idempotency_keys_by_expiry" ON "oncommit_idempotency_keys" (expires_at);
CREATE TABLE "oncommit_versions" (
  component varchar(64) NOT NULL PRIMARY KEY,
  version integer NOT NULL
);
CREATE TABLE "oncommit_schedules" (
  id text NOT NULL PRIMARY KEY,
  next_at bigint,
  last_at bigint,
  timer varchar(36),
  missed varchar(16),
  overlap varchar(16),
  unchanged integer,
  cron text,
  time_zone text,
  event_name text,
  payload text
);
CREATE TABLE "oncommit_limit_ledgers" (
  listener text NOT NULL PRIMARY KEY,
  version bigint NOT NULL,
  content text NOT NULL
);
CREATE TABLE "oncommit_limit_starts" (
  listener text NOT NULL,
  bucket text NOT NULL,
  slice bigint NOT NULL,
  total bigint NOT NULL,
  expires_at bigint NOT NULL,
  PRIMARY KEY (listener, bucket, slice)
);
CREATE INDEX "oncommit_limit_starts_expiry" ON "oncommit_limit_starts" (expires_at);
CREATE TABLE "oncommit_held_groups" (
  id integer PRIMARY KEY AUTOINCREMENT,
  listener text NOT NULL,
  group_key text NOT NULL,
  due_at bigint NOT NULL
);
CREATE INDEX "oncommit_held_groups_due" ON "oncommit_held_groups" (listener, due_at);
CREATE INDEX "oncommit_held_groups_named" ON "oncommit_held_groups" (listener, group_key);
CREATE INDEX "oncommit_deliveries_grouped" ON "oncommit_deliveries" (state, listener, group_key, priority DESC, due_at, id) WHERE state < 0;
CREATE TABLE "oncommit_workflow_keys" (
  workflow text NOT NULL,
  entity_id text NOT NULL,
  digest text NOT NULL, claimed_at bigint,
  PRIMARY KEY (workflow, entity_id, digest)
);
CREATE TABLE "oncommit_workflow_notes" (
  workflow text NOT NULL,
  entity_id text NOT NULL,
  visit text,
  held text,
  PRIMARY KEY (workflow, entity_id)
);
CREATE TABLE "oncommit_workflow_locks" (
  entity_id text NOT NULL PRIMARY KEY,
  turns bigint NOT NULL
);
CREATE TABLE "oncommit_workflow_history" (
  id integer PRIMARY KEY AUTOINCREMENT,
  workflow text NOT NULL,
  entity_id text NOT NULL,
  outcome text NOT NULL,
  recorded_at bigint NOT NULL,
  entry text NOT NULL
);
CREATE INDEX "oncommit_workflow_history_by_entity" ON "oncommit_workflow_history" (workflow, entity_id, id);
CREATE INDEX "oncommit_workflow_history_by_age" ON "oncommit_workflow_history" (workflow, outcome, recorded_at);
CREATE INDEX "oncommit_workflow_keys_by_age" ON "oncommit_workflow_keys" (workflow, claimed_at);
CREATE TABLE "oncommit_pipeline_checkpoints" (
  name text NOT NULL PRIMARY KEY,
  records bigint NOT NULL,
  fingerprint varchar(64) NOT NULL,
  updated_at bigint NOT NULL
);
INSERT INTO effects (id, name) VALUES
  (1, 'charge first'),
  (2, 'record 1'),
  (3, 'record 2'),
  (4, 'completed');
INSERT INTO orders (id, state) VALUES
  ('deferring', 'draft'),
  ('expiring', 'unpaid'),
  ('paying', 'unpaid'),
  ('shipping', 'paid'),
  ('done', 'shipped');
INSERT INTO oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES
  (1, 1798143798991, 1798145598991, 1798145598991, NULL, 1, 0, 0, NULL, 0, 'workflow:order', 'expiring', NULL, 'dc90775c-2d38-4277-850a-33b0ad31926d', 'workflow:timer', '{"kind":"timer","visit":"8a736a69-b988-44b5-a4e8-b2cd3c9469e1","after":1800000,"chain":0,"id":"expiring"}', NULL, NULL, NULL, NULL),
  (2, 1798143799005, 1798145599005, 1798145599005, NULL, 1, 0, 0, NULL, 0, 'workflow:order', 'paying', NULL, 'b85b4669-996c-4594-a4f8-a18c9502fc0d', 'workflow:timer', '{"kind":"timer","visit":"e67e1d78-642a-4a15-8136-d5c3ebe95749","after":1800000,"chain":0,"id":"paying"}', NULL, NULL, NULL, NULL),
  (5, 1798143799046, 1798143799046, 0, 1798143799235, 6, 0, 1, NULL, 0, 'workflow:order', 'deferring', NULL, '2e2d0f4a-dcfd-4cb7-b635-95d61355d13f', 'paid', '{"id":"deferring"}', NULL, NULL, NULL, NULL),
  (6, 1798143799050, 1798143799050, 0, 1798143799256, 6, 0, 1, NULL, 0, 'workflow:order', 'done', NULL, 'ece3dc2d-dc94-4b2a-b773-7b92811fa029', 'paid', '{"id":"done"}', NULL, NULL, NULL, NULL),
  (7, 1798143799067, 1798143799067, 0, 1798143799294, 6, 0, 1, NULL, 0, 'jobs', NULL, NULL, 'completed', 'job', '{"name":"completed"}', '{"$":"object","nonce":"MsF6cmizMWB85D2Dvw3faQ","v":[]}', NULL, NULL, NULL),
  (8, 1798143799083, 1798144276694, 0, NULL, 1, 0, 1, NULL, 0, 'jobs', NULL, NULL, 'retrying', 'job', '{"name":"retrying"}', '{"$":"object","nonce":"IRyqMup_G5rEN8PmJC0G0g","v":[]}', NULL, 'Error: not yet', NULL),
  (9, 1798143799097, 1798143799097, 0, 1798143799388, 4, 0, 1, NULL, 0, 'jobs', 'held é', NULL, 'dead', 'job', '{"name":"dead"}', '{"$":"object","nonce":"P2jM8Q070O3GYnoYcWl_sw","v":[]}', NULL, 'NonRetryableError: refused', NULL),
  (10, 1798143799118, 1798143799118, 0, NULL, 3, 0, 0, NULL, 0, 'jobs', 'held é', NULL, 'behind the dead', 'job', '{"name":"behind the dead"}', '{"$":"object","nonce":"Ux1ss1cvhTzidFWUhcqmpg","v":[]}', NULL, NULL, NULL),
  (11, 1798143799136, 1798144999136, 1798144999136, NULL, 1, 0, 0, NULL, 0, 'jobs', NULL, NULL, 'delayed', 'job', '{"name":"delayed"}', '{"$":"object","nonce":"ep2YjqtrVMxmCVHOMmEpgQ","v":[]}', NULL, NULL, NULL),
  (12, 1798143799158, 4951743799158, 4951743799158, NULL, 1, 0, 0, NULL, 0, 'jobs', NULL, NULL, 'far off', 'job', '{"name":"far off"}', '{"$":"object","nonce":"7l4N4BkOqblku-qs_DryFw","v":[]}', NULL, NULL, NULL),
  (13, 1798143799171, 1798143859171, 1798143859171, 1798143799183, 7, 0, 0, NULL, 0, 'jobs', NULL, NULL, 'cancelled', 'job', '{"name":"cancelled"}', '{"$":"object","nonce":"XfK0kaQeIxGbx3DBi8pb2g","v":[]}', NULL, NULL, NULL),
  (14, 1798143799257, 1798143799257, 0, 1798143799348, 6, 0, 1, NULL, 0, 'workflow:order', 'done', NULL, 'de4b9d74-3e27-4973-94cd-2994ef13623c', 'workflow:auto', '{"kind":"auto","visit":"1fdddd76-14d2-440d-91b4-b34214a4744f","chain":1,"id":"done"}', NULL, NULL, NULL, NULL),
  (15, 1798143799436, 1798143799436, 0, 1798143799476, 6, 0, 1, NULL, 0, 'workflow:order', 'done', NULL, 'dfcf8403-a198-4660-b127-03c60614b69e', 'paid', '{"id":"done"}', NULL, NULL, NULL, NULL),
  (16, 1798143799505, 1798143799505, 0, NULL, 2, 0, 0, NULL, 0, 'jobs', NULL, '4:oMGAtLVTQvS6.5', 'running', 'job', '{"name":"running"}', '{"$":"object","nonce":"zoiHMNua9i7uszPnmLZ8Gg","v":[]}', NULL, NULL, NULL),
  (17, 1798143799575, 1798143799575, 0, NULL, 0, 1, 0, NULL, 0, 'jobs', 'line', NULL, 'ordered 1', 'job', '{"name":"ordered 1"}', '{"$":"object","nonce":"vmiW1f8w9sYJb_1itUMJlw","v":[]}', NULL, NULL, NULL),
  (18, 1798143799577, 1798143799577, 0, NULL, 0, 2, 0, NULL, 0, 'jobs', 'line', NULL, 'ordered 2', 'job', '{"name":"ordered 2"}', '{"$":"object","nonce":"Vi0cRx2npNpTSwTJJ2CPDg","v":[]}', NULL, NULL, NULL),
  (19, 1798143799591, 1798143799591, 0, NULL, 0, 3, 0, NULL, 0, 'jobs', 'line', NULL, 'ordered 3', 'job', '{"name":"ordered 3"}', '{"$":"object","nonce":"epk6yQdrbTsDadsUfTltuA","v":[]}', NULL, NULL, NULL),
  (20, 1798143799596, 1798143799596, 0, NULL, 0, 0, 0, NULL, 0, 'jobs', NULL, NULL, 'f413b66e-ec5d-45cf-b0e9-1ceee3cefb6c', 'job', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}', '{"tenant":"t"}', NULL, NULL, NULL),
  (21, 1798143799600, 1798143799600, 0, NULL, 0, 0, 0, NULL, 0, 'workflow:order', 'paying', NULL, '8fca1d62-2af2-443d-bde5-ee531a4605e5', 'paid', '{"id":"paying"}', NULL, NULL, NULL, NULL),
  (22, 1798143799623, 1798143799623, 0, NULL, 0, 0, 0, NULL, 0, 'workflow:order', 'shipping', NULL, '98a7caa0-c2db-4b9c-bafc-e1dfa8f1ca4c', 'workflow:auto', '{"kind":"auto","visit":"c19b0cf0-08f0-445f-a83a-f8e5a7f42cf0","chain":1,"id":"shipping"}', NULL, NULL, NULL, NULL);
INSERT INTO oncommit_event_ids (name, event_id, expires_at) VALUES
  ('job', 'completed', 4951743799067),
  ('job', 'retrying', 4951743799082),
  ('job', 'dead', 4951743799096),
  ('job', 'behind the dead', 4951743799117),
  ('job', 'delayed', 4951744999135),
  ('job', 'far off', 8105343799157),
  ('job', 'cancelled', 4951743859171),
  ('job', 'running', 4951743799501),
  ('job', 'ordered 1', 4951743799575),
  ('job', 'ordered 2', 4951743799577),
  ('job', 'ordered 3', 4951743799591);
INSERT INTO oncommit_listeners (id, events, paused) VALUES
  ('jobs', '{"job":null}', 1),
  ('workflow:order', '{"paid":"id"}', 1);
INSERT INTO oncommit_relays (id, listeners, started_at, seen_at, expires_at) VALUES
  ('4:oMGAtLVTQvS6', '{"jobs":["job"],"workflow:order":["paid"]}', 1798143798864, 1798143798864, 0);
INSERT INTO oncommit_idempotency_keys (id, holder, fingerprint, outcome, expires_at) VALUES
  ('d4617d618062ecbaf9989f1409bd49fbd9053535eb9444266af0146c60f2757d', '1b4c1f09-c655-492f-aedc-fa2687984b57', NULL, '{"result":{"id":"first","cents":{"$":"bigint","v":"5"}}}', 4951743798878);
INSERT INTO oncommit_versions (component, version) VALUES
  ('outbox', 1),
  ('outbox_routines', 1),
  ('outbox_routines:oldest', 1),
  ('outbox_schedules', 1),
  ('outbox_schedules:oldest', 1),
  ('outbox_limits', 1),
  ('outbox_limits:oldest', 1),
  ('workflow', 1),
  ('workflow_key_retention', 1),
  ('workflow_key_retention:oldest', 1),
  ('pipeline', 1);
INSERT INTO oncommit_workflow_keys (workflow, entity_id, digest, claimed_at) VALUES
  ('order', 'deferring', 'start', NULL),
  ('order', 'expiring', 'start', NULL),
  ('order', 'paying', 'start', NULL),
  ('order', 'shipping', 'start', NULL),
  ('order', 'done', 'start', NULL),
  ('order', 'expiring', '6Nepha-kCGD5BMebq0WKf2sAfqh7qfELhzCE73oUZPA', NULL),
  ('order', 'paying', '6Nepha-kCGD5BMebq0WKf2sAfqh7qfELhzCE73oUZPA', NULL),
  ('order', 'shipping', '6Nepha-kCGD5BMebq0WKf2sAfqh7qfELhzCE73oUZPA', NULL),
  ('order', 'done', '6Nepha-kCGD5BMebq0WKf2sAfqh7qfELhzCE73oUZPA', NULL),
  ('order', 'deferring', 'MzdFepDkvVLM39jpEeNZHRH3Pl_vBdU67v1pVM2h-2s', NULL),
  ('order', 'done', 'N5jqtc10pWyAgZa74xW9Sl6lk6SB40i_cmGveO3V8CM', NULL);
INSERT INTO oncommit_workflow_notes (workflow, entity_id, visit, held) VALUES
  ('order', 'expiring', '{"token":"8a736a69-b988-44b5-a4e8-b2cd3c9469e1","state":"unpaid","enteredAt":1798143798990,"timers":[{"after":1800000,"fired":false}]}', NULL),
  ('order', 'paying', '{"token":"e67e1d78-642a-4a15-8136-d5c3ebe95749","state":"unpaid","enteredAt":1798143799004,"timers":[{"after":1800000,"fired":false}]}', NULL),
  ('order', 'shipping', '{"token":"c19b0cf0-08f0-445f-a83a-f8e5a7f42cf0","state":"paid","enteredAt":1798143799618,"timers":[]}', NULL),
  ('order', 'done', '{"token":"1fdddd76-14d2-440d-91b4-b34214a4744f","state":"paid","enteredAt":1798143799255,"timers":[]}', NULL),
  ('order', 'deferring', NULL, '[{"event":"paid","payload":{"id":"deferring"},"version":1,"unchanged":false,"eventId":"2e2d0f4a-dcfd-4cb7-b635-95d61355d13f","key":"MzdFepDkvVLM39jpEeNZHRH3Pl_vBdU67v1pVM2h-2s","seed":"18c4e2fe-04c7-4d03-967a-d083796fae69","at":1798143799234}]');
INSERT INTO oncommit_workflow_history (id, workflow, entity_id, outcome, recorded_at, entry) VALUES
  (1, 'order', 'deferring', 'applied', 1798143798930, '{"from":null,"to":"draft","event":null,"cause":"start","eventId":{"$":"undefined"}}'),
  (2, 'order', 'expiring', 'applied', 1798143798944, '{"from":null,"to":"draft","event":null,"cause":"start","eventId":{"$":"undefined"}}'),
  (3, 'order', 'paying', 'applied', 1798143798960, '{"from":null,"to":"draft","event":null,"cause":"start","eventId":{"$":"undefined"}}'),
  (4, 'order', 'shipping', 'applied', 1798143798970, '{"from":null,"to":"draft","event":null,"cause":"start","eventId":{"$":"undefined"}}'),
  (5, 'order', 'done', 'applied', 1798143798977, '{"from":null,"to":"draft","event":null,"cause":"start","eventId":{"$":"undefined"}}'),
  (6, 'order', 'expiring', 'applied', 1798143798990, '{"from":"draft","to":"unpaid","event":"submit","cause":"event","eventId":{"$":"undefined"}}'),
  (7, 'order', 'paying', 'applied', 1798143799004, '{"from":"draft","to":"unpaid","event":"submit","cause":"event","eventId":{"$":"undefined"}}'),
  (8, 'order', 'shipping', 'applied', 1798143799019, '{"from":"draft","to":"unpaid","event":"submit","cause":"event","eventId":{"$":"undefined"}}'),
  (9, 'order', 'done', 'applied', 1798143799033, '{"from":"draft","to":"unpaid","event":"submit","cause":"event","eventId":{"$":"undefined"}}'),
  (10, 'order', 'deferring', 'deferred', 1798143799234, '{"from":"draft","to":"draft","event":"paid","eventId":"2e2d0f4a-dcfd-4cb7-b635-95d61355d13f","cause":"event"}'),
  (11, 'order', 'done', 'applied', 1798143799255, '{"from":"unpaid","to":"paid","event":"paid","cause":"event","eventId":"ece3dc2d-dc94-4b2a-b773-7b92811fa029"}'),
  (12, 'order', 'done', 'applied', 1798143799348, '{"from":"paid","to":"shipped","event":null,"cause":"auto","eventId":{"$":"undefined"}}'),
  (13, 'order', 'done', 'rejected', 1798143799476, '{"event":"paid","payload":{"id":"done"},"reasons":["final-state"],"eventId":"dfcf8403-a198-4660-b127-03c60614b69e","from":"shipped","to":"shipped","cause":"event"}'),
  (14, 'order', 'shipping', 'applied', 1798143799618, '{"from":"unpaid","to":"paid","event":"paid","cause":"event","eventId":{"$":"undefined"}}');
INSERT INTO oncommit_pipeline_checkpoints (name, records, fingerprint, updated_at) VALUES
  ('import', 2, '1b95e000d2b9715c403efa73b7f4aa24d37c1975b59687c3d248bb722b6a205f', 1798143798912);
