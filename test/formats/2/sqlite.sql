-- Written at 2026-12-24T21:19:59.403Z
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
CREATE INDEX "oncommit_deliveries_counted" ON "oncommit_deliveries" (state, listener, place, published_at) WHERE state <> 2 AND (state <> 0 OR place > 0 OR due_at <> published_at);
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
  (1, 1798147199332, 1798148999332, 1798148999332, NULL, 1, 0, 0, NULL, 0, 'workflow:order', 'expiring', NULL, '4a7047a2-0f7a-4e91-9582-9db451aa0997', 'workflow:timer', '{"kind":"timer","visit":"7db66465-5bef-4abe-a268-d3f5c01efc27","after":1800000,"chain":0,"id":"expiring"}', NULL, NULL, NULL, NULL),
  (2, 1798147199334, 1798148999334, 1798148999334, NULL, 1, 0, 0, NULL, 0, 'workflow:order', 'paying', NULL, 'c3ef5e52-90e3-4f2d-8566-ea8c0071600d', 'workflow:timer', '{"kind":"timer","visit":"3a0be3f3-cb0e-413a-816b-a432405a8b58","after":1800000,"chain":0,"id":"paying"}', NULL, NULL, NULL, NULL),
  (5, 1798147199340, 1798147199340, 0, 1798147199360, 6, 0, 1, NULL, 0, 'workflow:order', 'deferring', NULL, '18074215-6139-4884-8cc4-26c2970652f9', 'paid', '{"id":"deferring"}', NULL, NULL, NULL, NULL),
  (6, 1798147199341, 1798147199341, 0, 1798147199363, 6, 0, 1, NULL, 0, 'workflow:order', 'done', NULL, '1005e79b-e4d8-42eb-a7f3-c7c17db6fdb2', 'paid', '{"id":"done"}', NULL, NULL, NULL, NULL),
  (7, 1798147199343, 1798147199343, 0, 1798147199368, 6, 0, 1, NULL, 0, 'jobs', NULL, NULL, 'completed', 'job', '{"name":"completed"}', '{"$":"object","nonce":"-4tFQ6KRI1bsqf8te6SItQ","v":[]}', NULL, NULL, NULL),
  (8, 1798147199344, 1798147746961, 0, NULL, 1, 0, 1, NULL, 0, 'jobs', NULL, NULL, 'retrying', 'job', '{"name":"retrying"}', '{"$":"object","nonce":"6fziDGKfeXI0aXgjSY0eFg","v":[]}', NULL, 'Error: not yet', NULL),
  (9, 1798147199345, 1798147199345, 0, 1798147199375, 4, 0, 1, NULL, 0, 'jobs', 'held é', NULL, 'dead', 'job', '{"name":"dead"}', '{"$":"object","nonce":"n-heeYeHDfktT2FXP_G20Q","v":[]}', NULL, 'NonRetryableError: refused', NULL),
  (10, 1798147199347, 1798147199347, 0, NULL, 3, 0, 0, NULL, 0, 'jobs', 'held é', NULL, 'behind the dead', 'job', '{"name":"behind the dead"}', '{"$":"object","nonce":"YXF1TWKzkHILSgVtxuC2TA","v":[]}', NULL, NULL, NULL),
  (11, 1798147199348, 1798148399348, 1798148399348, NULL, 1, 0, 0, NULL, 0, 'jobs', NULL, NULL, 'delayed', 'job', '{"name":"delayed"}', '{"$":"object","nonce":"n6NDG0y0g2u-UgwcAvwG7A","v":[]}', NULL, NULL, NULL),
  (12, 1798147199350, 4951747199350, 4951747199350, NULL, 1, 0, 0, NULL, 0, 'jobs', NULL, NULL, 'far off', 'job', '{"name":"far off"}', '{"$":"object","nonce":"OCzrb5sKKv29i23DVxeB5g","v":[]}', NULL, NULL, NULL),
  (13, 1798147199351, 1798147259351, 1798147259351, 1798147199353, 7, 0, 0, NULL, 0, 'jobs', NULL, NULL, 'cancelled', 'job', '{"name":"cancelled"}', '{"$":"object","nonce":"s0RMYYi-FZMZOoPrhVI5aA","v":[]}', NULL, NULL, NULL),
  (14, 1798147199363, 1798147199363, 0, 1798147199372, 6, 0, 1, NULL, 0, 'workflow:order', 'done', NULL, '1928cb4d-c332-4c9a-af2e-84f5b39826c9', 'workflow:auto', '{"kind":"auto","visit":"bd8d5aa1-7de6-4a76-9d63-da7acffe2c28","chain":1,"id":"done"}', NULL, NULL, NULL, NULL),
  (15, 1798147199379, 1798147199379, 0, 1798147199383, 6, 0, 1, NULL, 0, 'workflow:order', 'done', NULL, '09162781-a6b0-4711-b378-73a784e32ceb', 'paid', '{"id":"done"}', NULL, NULL, NULL, NULL),
  (16, 1798147199386, 1798147199386, 0, NULL, 2, 0, 0, NULL, 0, 'jobs', NULL, '4:C2mYziz-FLEL.5', 'running', 'job', '{"name":"running"}', '{"$":"object","nonce":"pqSQk_aUd9NbSHbBw_0fIQ","v":[]}', NULL, NULL, NULL),
  (17, 1798147199392, 1798147199392, 0, NULL, 0, 1, 0, NULL, 0, 'jobs', 'line', NULL, 'ordered 1', 'job', '{"name":"ordered 1"}', '{"$":"object","nonce":"aL2A0CsAcSANcmf5urSfjg","v":[]}', NULL, NULL, NULL),
  (18, 1798147199393, 1798147199393, 0, NULL, 0, 2, 0, NULL, 0, 'jobs', 'line', NULL, 'ordered 2', 'job', '{"name":"ordered 2"}', '{"$":"object","nonce":"m28-EDXYeg0MT158gV6xGQ","v":[]}', NULL, NULL, NULL),
  (19, 1798147199395, 1798147199395, 0, NULL, 0, 3, 0, NULL, 0, 'jobs', 'line', NULL, 'ordered 3', 'job', '{"name":"ordered 3"}', '{"$":"object","nonce":"2_GcyedNOKXao5_LB-PU0A","v":[]}', NULL, NULL, NULL),
  (20, 1798147199396, 1798147199396, 0, NULL, 0, 0, 0, NULL, 0, 'jobs', NULL, NULL, '2b519492-5080-403a-98c2-fc416faa9d22', 'job', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}', '{"tenant":"t"}', NULL, NULL, NULL),
  (21, 1798147199398, 1798147199398, 0, NULL, 0, 0, 0, NULL, 0, 'workflow:order', 'paying', NULL, '09198304-f035-4160-a55d-450224891220', 'paid', '{"id":"paying"}', NULL, NULL, NULL, NULL),
  (22, 1798147199400, 1798147199400, 0, NULL, 0, 0, 0, NULL, 0, 'workflow:order', 'shipping', NULL, '05b2d8f4-cb48-4ce9-baa6-22e8b3bec2bd', 'workflow:auto', '{"kind":"auto","visit":"61ebc06c-53b0-4ba6-b8de-540660791492","chain":1,"id":"shipping"}', NULL, NULL, NULL, NULL);
INSERT INTO oncommit_event_ids (name, event_id, expires_at) VALUES
  ('job', 'completed', 4951747199342),
  ('job', 'retrying', 4951747199344),
  ('job', 'dead', 4951747199345),
  ('job', 'behind the dead', 4951747199347),
  ('job', 'delayed', 4951748399348),
  ('job', 'far off', 8105347199349),
  ('job', 'cancelled', 4951747259351),
  ('job', 'running', 4951747199386),
  ('job', 'ordered 1', 4951747199392),
  ('job', 'ordered 2', 4951747199393),
  ('job', 'ordered 3', 4951747199395);
INSERT INTO oncommit_listeners (id, events, paused) VALUES
  ('jobs', '{"job":null}', 1),
  ('workflow:order', '{"paid":"id"}', 1);
INSERT INTO oncommit_relays (id, listeners, started_at, seen_at, expires_at) VALUES
  ('4:C2mYziz-FLEL', '{"jobs":["job"],"workflow:order":["paid"]}', 1798147199309, 1798147199309, 0);
INSERT INTO oncommit_idempotency_keys (id, holder, fingerprint, outcome, expires_at) VALUES
  ('d4617d618062ecbaf9989f1409bd49fbd9053535eb9444266af0146c60f2757d', 'e93a3571-a989-46bf-ae86-5ef72586fadb', NULL, '{"result":{"id":"first","cents":{"$":"bigint","v":"5"}}}', 4951747199312);
INSERT INTO oncommit_versions (component, version) VALUES
  ('outbox', 1),
  ('outbox_routines', 1),
  ('outbox_routines:oldest', 1),
  ('outbox_schedules', 1),
  ('outbox_schedules:oldest', 1),
  ('outbox_limits', 1),
  ('outbox_limits:oldest', 1),
  ('outbox_counts', 1),
  ('outbox_counts:oldest', 1),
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
  ('order', 'deferring', 'yZoA2uxKysFqiCl6DGQB1GX5koNN47vQv_86od9sWHc', NULL),
  ('order', 'done', 'nzpG_KN4xGk5bu8dINE6BAOKdZxon8BUFqvnjDQV1Sk', NULL);
INSERT INTO oncommit_workflow_notes (workflow, entity_id, visit, held) VALUES
  ('order', 'expiring', '{"token":"7db66465-5bef-4abe-a268-d3f5c01efc27","state":"unpaid","enteredAt":1798147199331,"timers":[{"after":1800000,"fired":false}]}', NULL),
  ('order', 'paying', '{"token":"3a0be3f3-cb0e-413a-816b-a432405a8b58","state":"unpaid","enteredAt":1798147199334,"timers":[{"after":1800000,"fired":false}]}', NULL),
  ('order', 'shipping', '{"token":"61ebc06c-53b0-4ba6-b8de-540660791492","state":"paid","enteredAt":1798147199399,"timers":[]}', NULL),
  ('order', 'done', '{"token":"bd8d5aa1-7de6-4a76-9d63-da7acffe2c28","state":"paid","enteredAt":1798147199363,"timers":[]}', NULL),
  ('order', 'deferring', NULL, '[{"event":"paid","payload":{"id":"deferring"},"version":1,"unchanged":false,"eventId":"18074215-6139-4884-8cc4-26c2970652f9","key":"yZoA2uxKysFqiCl6DGQB1GX5koNN47vQv_86od9sWHc","seed":"cedbda9b-e896-4db0-a923-493986ab9311","at":1798147199360}]');
INSERT INTO oncommit_workflow_history (id, workflow, entity_id, outcome, recorded_at, entry) VALUES
  (1, 'order', 'deferring', 'applied', 1798147199322, '{"from":null,"to":"draft","event":null,"cause":"start","eventId":{"$":"undefined"}}'),
  (2, 'order', 'expiring', 'applied', 1798147199324, '{"from":null,"to":"draft","event":null,"cause":"start","eventId":{"$":"undefined"}}'),
  (3, 'order', 'paying', 'applied', 1798147199325, '{"from":null,"to":"draft","event":null,"cause":"start","eventId":{"$":"undefined"}}'),
  (4, 'order', 'shipping', 'applied', 1798147199327, '{"from":null,"to":"draft","event":null,"cause":"start","eventId":{"$":"undefined"}}'),
  (5, 'order', 'done', 'applied', 1798147199329, '{"from":null,"to":"draft","event":null,"cause":"start","eventId":{"$":"undefined"}}'),
  (6, 'order', 'expiring', 'applied', 1798147199331, '{"from":"draft","to":"unpaid","event":"submit","cause":"event","eventId":{"$":"undefined"}}'),
  (7, 'order', 'paying', 'applied', 1798147199334, '{"from":"draft","to":"unpaid","event":"submit","cause":"event","eventId":{"$":"undefined"}}'),
  (8, 'order', 'shipping', 'applied', 1798147199336, '{"from":"draft","to":"unpaid","event":"submit","cause":"event","eventId":{"$":"undefined"}}'),
  (9, 'order', 'done', 'applied', 1798147199338, '{"from":"draft","to":"unpaid","event":"submit","cause":"event","eventId":{"$":"undefined"}}'),
  (10, 'order', 'deferring', 'deferred', 1798147199360, '{"from":"draft","to":"draft","event":"paid","eventId":"18074215-6139-4884-8cc4-26c2970652f9","cause":"event"}'),
  (11, 'order', 'done', 'applied', 1798147199363, '{"from":"unpaid","to":"paid","event":"paid","cause":"event","eventId":"1005e79b-e4d8-42eb-a7f3-c7c17db6fdb2"}'),
  (12, 'order', 'done', 'applied', 1798147199372, '{"from":"paid","to":"shipped","event":null,"cause":"auto","eventId":{"$":"undefined"}}'),
  (13, 'order', 'done', 'rejected', 1798147199383, '{"event":"paid","payload":{"id":"done"},"reasons":["final-state"],"eventId":"09162781-a6b0-4711-b378-73a784e32ceb","from":"shipped","to":"shipped","cause":"event"}'),
  (14, 'order', 'shipping', 'applied', 1798147199400, '{"from":"unpaid","to":"paid","event":"paid","cause":"event","eventId":{"$":"undefined"}}');
INSERT INTO oncommit_pipeline_checkpoints (name, records, fingerprint, updated_at) VALUES
  ('import', 2, '1b95e000d2b9715c403efa73b7f4aa24d37c1975b59687c3d248bb722b6a205f', 1798147199317);
