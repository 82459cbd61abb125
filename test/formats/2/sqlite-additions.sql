-- Written at 2026-12-24T21:19:59.752Z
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
CREATE INDEX "oncommit_deliveries_tenants" ON "oncommit_deliveries" (CASE WHEN substr(context, 1, 1) = char(64976) THEN substr(context, 2, instr(substr(context, 2), char(64976)) - 1) END, state, listener, place, published_at);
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
CREATE TABLE "oncommit_durable_runs" (
  uid text NOT NULL PRIMARY KEY,
  created_at bigint NOT NULL,
  started_at bigint,
  wake_at bigint,
  finished_at bigint,
  expires_at bigint,
  epoch integer NOT NULL DEFAULT 0,
  stalls integer NOT NULL DEFAULT 0,
  ordinal integer NOT NULL DEFAULT 0,
  fn text NOT NULL,
  run_id text NOT NULL,
  status text NOT NULL,
  ending text,
  parent text NOT NULL DEFAULT '',
  parent_step text NOT NULL DEFAULT '',
  input text NOT NULL,
  outcome text,
  problem text,
  origin text,
  CONSTRAINT "oncommit_durable_runs_by_id" UNIQUE (fn, run_id)
);
CREATE INDEX "oncommit_durable_runs_by_status" ON "oncommit_durable_runs" (status, fn, uid);
CREATE INDEX "oncommit_durable_runs_by_parent" ON "oncommit_durable_runs" (parent, parent_step, ordinal, expires_at);
CREATE TABLE "oncommit_durable_steps" (
  due_at bigint,
  seq integer NOT NULL,
  attempts integer NOT NULL,
  children integer NOT NULL DEFAULT 0,
  run text NOT NULL,
  name text NOT NULL,
  kind text NOT NULL,
  state text NOT NULL,
  value text,
  PRIMARY KEY (run, name)
);
CREATE TABLE "oncommit_durable_signals" (
  id integer PRIMARY KEY AUTOINCREMENT,
  expires_at bigint,
  fn text NOT NULL,
  run_id text NOT NULL,
  event text NOT NULL,
  value text NOT NULL
);
CREATE INDEX "oncommit_durable_signals_by_run" ON "oncommit_durable_signals" (fn, run_id, id);
CREATE INDEX "oncommit_durable_signals_by_expiry" ON "oncommit_durable_signals" (expires_at);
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
  (4, 'charge first'),
  (5, 'record 1'),
  (6, 'record 2'),
  (7, 'é b: call x 1'),
  (8, 'a: call x 1'),
  (9, 'é b: call y 1'),
  (10, 'a: call y 1'),
  (11, 'a: completed reserve'),
  (12, 'a: retrying reserve'),
  (13, 'a: sleeping reserve'),
  (14, 'a: waiting reserve'),
  (15, 'a: signalled reserve'),
  (16, 'a: expiring reserve'),
  (17, 'a: mapping reserve'),
  (18, 'a: undoing reserve'),
  (19, 'a: stuck reserve'),
  (20, 'a: cancelling reserve'),
  (21, 'a: completed book'),
  (22, 'a: part quick'),
  (23, 'é b: completed reserve'),
  (24, 'é b: retrying reserve'),
  (25, 'é b: sleeping reserve'),
  (26, 'é b: waiting reserve'),
  (27, 'é b: signalled reserve'),
  (28, 'é b: expiring reserve'),
  (29, 'é b: mapping reserve'),
  (30, 'é b: completed book'),
  (31, 'é b: undoing reserve'),
  (32, 'é b: stuck reserve'),
  (33, 'é b: cancelling reserve'),
  (34, 'é b: part quick');
INSERT INTO orders (id, state) VALUES
  ('of a', 'unpaid'),
  ('of é b', 'unpaid');
INSERT INTO oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES
  (1, 1798147199442, 1798164000000, 1798164000000, NULL, 1, 0, 0, NULL, 0, 'oncommit.timer:nightly', '﷐﷐nightly', NULL, '0e3ce9ef-1c92-4c35-b713-ff6ca1118986', 'oncommit.timer', '{"$":"undefined"}', '{"$":"object","nonce":"Xsl1dqkwE2zKGa8xjVp2fQ","v":[]}', '﷐﷐', NULL, NULL),
  (2, 1798147199473, 1798148999473, 1798148999473, NULL, 1, 0, 0, NULL, 0, 'workflow:order', '﷐a﷐of a', NULL, '0621ee91-599f-4582-901f-440ab6f1aa05', 'workflow:timer', '{"kind":"timer","visit":"975e813b-6a4e-48b8-80b0-91dfbefa0098","after":1800000,"chain":0,"id":"of a"}', NULL, '﷐a﷐', NULL, NULL),
  (3, 1798147199475, 1798147199475, 0, 1798147199596, 5, 0, 1, NULL, 0, 'jobs', NULL, NULL, 'dead', 'job', '{"name":"dead"}', '{"$":"object","nonce":"AAcD9OcbedAdduR6slkaig","v":[]}', '﷐a﷐', 'NonRetryableError: refused', NULL),
  (4, 1798147199478, 1798185600000, 1798185600000, NULL, 1, 0, 0, NULL, 0, 'oncommit.timers', '﷐a﷐report', NULL, '79e34331-ca3d-4c60-ab34-186e1708e329', 'oncommit.timer', '{"$":"undefined"}', '{"$":"object","nonce":"9IN7XVgDJRdSO_5JrVBJzQ","v":[]}', '﷐a﷐', NULL, NULL),
  (5, 1798147199480, 1798147799514, 0, NULL, 1, 0, 0, NULL, 0, 'reindex', '﷐a﷐1', NULL, '25fb8b3b-c5c1-4425-90d5-8c6b1b8735af', 'changed', '{"id":1,"n":1}', NULL, '﷐a﷐', NULL, NULL),
  (6, 1798147199482, 1798147199482, 0, NULL, 3, 0, 0, NULL, 0, 'reindex', '﷐a﷐1', NULL, '7e0f6aa8-d689-4bfd-9f07-c4c1e8df1603', 'changed', '{"id":1,"n":2}', NULL, '﷐a﷐', NULL, NULL),
  (7, 1798147199483, 1798147199483, 0, 1798147199590, 6, 0, 1, NULL, 0, 'calls', NULL, NULL, 'd399fe3d-81f8-4462-b965-4bbc04a18d57', 'call', '{"host":"x","n":1}', NULL, '﷐a﷐', NULL, '#KpUSiC7JU2KSsQDroBCbpl-uehp'),
  (8, 1798147199484, 1798147199484, 0, 1798147199593, 6, 0, 1, NULL, 0, 'calls', NULL, NULL, '02e9cc19-1291-4769-9000-1f8ef806a20a', 'call', '{"host":"y","n":1}', NULL, '﷐a﷐', NULL, '#TBVkgIN0crOSsvIMeuP9mOgtgpl'),
  (9, 1798147199486, 1798147199486, 0, NULL, -1, 0, 0, NULL, 0, 'calls', NULL, NULL, '5c4f39de-f8fe-406c-8dea-302cbe47b20a', 'call', '{"host":"x","n":2}', NULL, '﷐a﷐', NULL, '#KpUSiC7JU2KSsQDroBCbpl-uehp'),
  (10, 1798147199487, 1798147199487, 0, NULL, -1, 0, 0, NULL, 0, 'calls', NULL, NULL, 'a8b861a7-1496-40e9-b2b3-cb2a63bed3f3', 'call', '{"host":"y","n":2}', NULL, '﷐a﷐', NULL, '#TBVkgIN0crOSsvIMeuP9mOgtgpl'),
  (11, 1798147199489, 1798147199489, 0, 1798147199661, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐completed', NULL, 'ed2ef61b-a1e0-4855-944b-0eb0b72a6eb7', 'oncommit.start', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL),
  (12, 1798147199491, 1798147199491, 0, 1798147199661, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐retrying', NULL, 'cf8bd930-3057-4158-a570-11a9a998b2e7', 'oncommit.start', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL),
  (13, 1798147199493, 1798147199493, 0, 1798147199661, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐sleeping', NULL, '6074caab-97e7-4114-a74f-92f2eb210d41', 'oncommit.start', '{"fate":"sleeps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL),
  (14, 1798147199495, 1798147199495, 0, 1798147199661, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐waiting', NULL, 'd48f73c6-c41f-4666-a3b1-dffbfa873fb3', 'oncommit.start', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL),
  (15, 1798147199496, 1798147199496, 0, 1798147199661, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐signalled', NULL, 'ad3a8e15-dd69-4e5b-b898-5a8e6f71fbdc', 'oncommit.start', '{"fate":"is signalled early","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL),
  (16, 1798147199498, 1798147199498, 0, 1798147199661, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐expiring', NULL, '9af6bbba-d612-4584-a49b-149311d111db', 'oncommit.start', '{"fate":"times out","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL),
  (17, 1798147199500, 1798147199500, 0, 1798147199661, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐mapping', NULL, 'ee640cf1-38ee-46fe-8dc2-c4c604d8aaf8', 'oncommit.start', '{"fate":"maps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL),
  (18, 1798147199502, 1798147199502, 0, 1798147199661, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐undoing', NULL, '085d06ae-9d70-4795-bda0-1767e0d5e45f', 'oncommit.start', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL),
  (19, 1798147199503, 1798147199503, 0, 1798147199661, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐stuck', NULL, '1199c742-428c-4428-8d49-9daa0655d73f', 'oncommit.start', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL),
  (20, 1798147199505, 1798147199505, 0, 1798147199661, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐cancelling', NULL, 'f453c415-9e58-4cbc-918b-99ebe671d03c', 'oncommit.start', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL),
  (21, 1798147199507, 1798147199507, 0, 1798147199574, 6, 0, 1, NULL, 0, 'durable.inbox.refund', '﷐a﷐signalled', NULL, 'f354983d-a9f2-4f17-be88-2d9bc104baa8', 'oncommit.signal', '{"by":"a"}', '{"oncommit-signal":"approved"}', '﷐a﷐', NULL, NULL),
  (22, 1798147199509, 1798147199509, 0, 1798147199576, 6, 0, 1, NULL, 0, 'durable.inbox.refund', '﷐a﷐unstarted', NULL, '81b46bbb-eaca-40b3-adb6-0a1072286c36', 'oncommit.signal', '{"by":"a"}', '{"oncommit-signal":"approved"}', '﷐a﷐', NULL, NULL),
  (23, 1798147199520, 1798148999520, 1798148999520, NULL, 1, 0, 0, NULL, 0, 'workflow:order', '﷐é b﷐of é b', NULL, 'ab0e316e-543c-420f-a8cb-950234b81720', 'workflow:timer', '{"kind":"timer","visit":"e9649150-cbc5-4b5c-90e4-c5c2f31295df","after":1800000,"chain":0,"id":"of é b"}', NULL, '﷐é b﷐', NULL, NULL),
  (24, 1798147199522, 1798147199522, 0, 1798147199598, 5, 0, 1, NULL, 0, 'jobs', NULL, NULL, 'dead', 'job', '{"name":"dead"}', '{"$":"object","nonce":"0W8-JCevQ0Dc_h4dGJL0Sw","v":[]}', '﷐é b﷐', 'NonRetryableError: refused', NULL),
  (25, 1798147199524, 1798185600000, 1798185600000, NULL, 1, 0, 0, NULL, 0, 'oncommit.timers', '﷐é b﷐report', NULL, 'e2601b02-523a-4367-83f8-63e8c0aa94dc', 'oncommit.timer', '{"$":"undefined"}', '{"$":"object","nonce":"yMGOGmhPneLpINsmmIhisw","v":[]}', '﷐é b﷐', NULL, NULL),
  (26, 1798147199526, 1798147799560, 0, NULL, 1, 0, 0, NULL, 0, 'reindex', '﷐é b﷐1', NULL, '7a8d098b-add6-4ae1-82a7-c568a59b7c8e', 'changed', '{"id":1,"n":1}', NULL, '﷐é b﷐', NULL, NULL),
  (27, 1798147199527, 1798147199527, 0, NULL, 3, 0, 0, NULL, 0, 'reindex', '﷐é b﷐1', NULL, '594188f2-4283-4242-9bca-661ba5d36152', 'changed', '{"id":1,"n":2}', NULL, '﷐é b﷐', NULL, NULL),
  (28, 1798147199528, 1798147199528, 0, 1798147199588, 6, 0, 1, NULL, 0, 'calls', NULL, NULL, 'e8d040d1-d268-4c38-a36f-504631deff70', 'call', '{"host":"x","n":1}', NULL, '﷐é b﷐', NULL, '#3YLCHh0MA8YVAgvkbKoJaA1AkMx'),
  (29, 1798147199530, 1798147199530, 0, 1798147199592, 6, 0, 1, NULL, 0, 'calls', NULL, NULL, '9fa7ec64-0c6c-44f7-b72f-4ee51dd28e7a', 'call', '{"host":"y","n":1}', NULL, '﷐é b﷐', NULL, '#R2yLIJaY7Ln4LYrpSgdZljJfEc5'),
  (30, 1798147199532, 1798147199532, 0, NULL, -1, 0, 0, NULL, 0, 'calls', NULL, NULL, '90fb2978-b4d6-48b3-bec8-c4d4da1c2288', 'call', '{"host":"x","n":2}', NULL, '﷐é b﷐', NULL, '#3YLCHh0MA8YVAgvkbKoJaA1AkMx'),
  (31, 1798147199533, 1798147199533, 0, NULL, -1, 0, 0, NULL, 0, 'calls', NULL, NULL, '09bc5350-54b1-42f7-84f3-227ff9b8df0a', 'call', '{"host":"y","n":2}', NULL, '﷐é b﷐', NULL, '#R2yLIJaY7Ln4LYrpSgdZljJfEc5'),
  (32, 1798147199535, 1798147199535, 0, 1798147199724, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐completed', NULL, '16cc494f-e640-48ea-a3f5-4f5b50d56cdf', 'oncommit.start', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL),
  (33, 1798147199536, 1798147199536, 0, 1798147199724, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐retrying', NULL, 'cab25927-31a9-4cd0-bea4-f317efed1d97', 'oncommit.start', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL),
  (34, 1798147199539, 1798147199539, 0, 1798147199724, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐sleeping', NULL, '96a37fa7-c1a0-4d00-9e25-25c2bee59394', 'oncommit.start', '{"fate":"sleeps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL),
  (35, 1798147199540, 1798147199540, 0, 1798147199724, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐waiting', NULL, 'dd7fdcc2-3783-47a5-b853-8d66811f87f6', 'oncommit.start', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL),
  (36, 1798147199542, 1798147199542, 0, 1798147199724, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐signalled', NULL, '069157ed-cbf4-4836-bb65-a71c023cdb49', 'oncommit.start', '{"fate":"is signalled early","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL),
  (37, 1798147199544, 1798147199544, 0, 1798147199724, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐expiring', NULL, '3fce3171-54c7-4ac8-8cd6-f0113f5012d6', 'oncommit.start', '{"fate":"times out","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL),
  (38, 1798147199545, 1798147199545, 0, 1798147199724, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐mapping', NULL, 'df30e03d-d76a-4937-a183-ffb7d00d538b', 'oncommit.start', '{"fate":"maps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL),
  (39, 1798147199547, 1798147199547, 0, 1798147199735, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐undoing', NULL, '2d0a1271-31ed-4f33-a221-28b144201ef7', 'oncommit.start', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL),
  (40, 1798147199549, 1798147199549, 0, 1798147199735, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐stuck', NULL, 'ec542b79-59cf-473a-95b0-960c8decf75e', 'oncommit.start', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL),
  (41, 1798147199550, 1798147199550, 0, 1798147199735, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐cancelling', NULL, '717dae98-4331-49a5-82c4-57830c2f5bab', 'oncommit.start', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL),
  (42, 1798147199552, 1798147199552, 0, 1798147199578, 6, 0, 1, NULL, 0, 'durable.inbox.refund', '﷐é b﷐signalled', NULL, 'a8f1e5af-a23d-44b3-a708-800e5f1add23', 'oncommit.signal', '{"by":"é b"}', '{"oncommit-signal":"approved"}', '﷐é b﷐', NULL, NULL),
  (43, 1798147199554, 1798147199554, 0, 1798147199580, 6, 0, 1, NULL, 0, 'durable.inbox.refund', '﷐é b﷐unstarted', NULL, 'e93073d8-365a-4c55-91d7-52e429dcb548', 'oncommit.signal', '{"by":"é b"}', '{"oncommit-signal":"approved"}', '﷐é b﷐', NULL, NULL),
  (44, 1798147199574, 1798147199574, 0, 1798147199694, 6, 1, 1, NULL, 0, 'durable.run.refund', '﷐a﷐signalled', NULL, 'd388b270-5ebd-4ff2-90d2-e9d48d06cb95', 'oncommit.wake', 'null', NULL, '﷐a﷐', NULL, NULL),
  (45, 1798147199576, 1798147199576, 0, 1798147199694, 6, 1, 1, NULL, 0, 'durable.run.refund', '﷐a﷐unstarted', NULL, '9e36ff79-29b1-4848-aa5b-aed1f49f4223', 'oncommit.wake', 'null', NULL, '﷐a﷐', NULL, NULL),
  (46, 1798147199578, 1798147199578, 0, 1798147199735, 6, 1, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐signalled', NULL, 'a5f3e476-175e-492e-bdad-67e59e6c79ac', 'oncommit.wake', 'null', NULL, '﷐é b﷐', NULL, NULL),
  (47, 1798147199580, 1798147199580, 0, 1798147199694, 6, 1, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐unstarted', NULL, '9d0a0595-328f-4859-b232-1185dd2ebd0d', 'oncommit.wake', 'null', NULL, '﷐é b﷐', NULL, NULL),
  (48, 1798147199596, 1798147199596, 0, NULL, 0, 0, 0, NULL, 0, 'gave-up', NULL, NULL, '709a211f-94de-46b5-a406-4308c43632e9', 'oncommit.dead-letter.jobs', '{"listener":"jobs","deliveryId":"3","name":"job","payload":{"name":"dead"},"error":"NonRetryableError: refused","attempts":1}', NULL, '﷐a﷐', NULL, NULL),
  (49, 1798147199598, 1798147199598, 0, NULL, 0, 0, 0, NULL, 0, 'gave-up', NULL, NULL, '43bd9a7c-a9fd-422f-8edb-b8f520b3e0d7', 'oncommit.dead-letter.jobs', '{"listener":"jobs","deliveryId":"24","name":"job","payload":{"name":"dead"},"error":"NonRetryableError: refused","attempts":1}', NULL, '﷐é b﷐', NULL, NULL),
  (50, 1798147199639, 1798147199639, 0, 1798147199685, 6, 0, 1, NULL, 0, 'durable.run.part', '﷐a﷐a5c4b814-2aea-4f82-8511-6b663269d115', NULL, '37db7c85-71d8-47a9-ad68-39b0852cdcbe', 'oncommit.start', '"quick"', NULL, '﷐a﷐', NULL, NULL),
  (51, 1798147199639, 1798147199639, 0, 1798147199685, 6, 0, 1, NULL, 0, 'durable.run.part', '﷐a﷐d3a888e7-67e6-4d29-8472-044b3477a8f4', NULL, 'b98761d1-7209-4806-aefc-a37168bf309a', 'oncommit.start', '"slow"', NULL, '﷐a﷐', NULL, NULL),
  (52, 1798147199646, 1798147717535, 1798147717535, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐a﷐retrying', NULL, '50ad3e5a-e2e3-4afc-9ec4-284c9bf98f1f', 'oncommit.wake', 'null', NULL, '﷐a﷐', NULL, NULL),
  (53, 1798147199646, 1798148399637, 1798148399637, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐a﷐sleeping', NULL, '82492912-08a5-454c-b571-c74979b03fab', 'oncommit.wake', 'null', NULL, '﷐a﷐', NULL, NULL),
  (54, 1798147199646, 4951747199641, 4951747199641, NULL, 1, 0, 0, NULL, 0, 'durable.inbox.refund', '﷐a﷐waiting', NULL, '74fc51e8-f027-4418-af37-4f629274bc3b', 'oncommit.deadline', '"oncommit.deadline.79418fc8-e3c8-4397-8392-776340a6e3f7"', NULL, '﷐a﷐', NULL, NULL),
  (55, 1798147199646, 1798148399637, 1798148399637, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐a﷐signalled', NULL, '63cc1b57-244a-4d78-91db-d1a181b62a07', 'oncommit.wake', 'null', NULL, '﷐a﷐', NULL, NULL),
  (56, 1798147199646, 1798148999641, 1798148999641, NULL, 1, 0, 0, NULL, 0, 'durable.inbox.refund', '﷐a﷐expiring', NULL, '44926ed9-6a6a-413f-81e0-f79270fa5381', 'oncommit.deadline', '"oncommit.deadline.cffed4e1-085c-409c-aa6e-c0f8816599f5"', NULL, '﷐a﷐', NULL, NULL),
  (57, 1798147199646, 4951747199641, 4951747199641, NULL, 1, 0, 0, NULL, 0, 'durable.inbox.refund', '﷐a﷐cancelling', NULL, 'a0cc1f2d-2d7b-481a-be94-db9af7b99930', 'oncommit.deadline', '"oncommit.deadline.ea46e767-449b-41ae-89e6-5fea5dcc21da"', NULL, '﷐a﷐', NULL, NULL),
  (58, 1798147199657, 1798147683190, 1798147683190, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐a﷐undoing', NULL, '632c0ca1-47b4-483b-aad8-2aabc087f05c', 'oncommit.wake', 'null', NULL, '﷐a﷐', NULL, NULL),
  (59, 1798147199657, 1798148399655, 1798148399655, NULL, 1, 1, 0, NULL, 0, 'durable.run.part', '﷐a﷐d3a888e7-67e6-4d29-8472-044b3477a8f4', NULL, 'c6d91fdf-fd17-4d1c-b4a7-9386b403cb58', 'oncommit.wake', 'null', NULL, '﷐a﷐', NULL, NULL),
  (60, 1798147199691, 1798147199691, 0, 1798147199734, 6, 0, 1, NULL, 0, 'durable.run.part', '﷐é b﷐cce8c97f-76e8-4940-8954-0578126ce995', NULL, 'f8aca4e0-c817-4e66-8a8b-28dcbd76ade2', 'oncommit.start', '"quick"', NULL, '﷐é b﷐', NULL, NULL),
  (61, 1798147199691, 1798147199691, 0, 1798147199734, 6, 0, 1, NULL, 0, 'durable.run.part', '﷐é b﷐5a8208fc-cd79-4d13-a1d8-bdf2957b5d10', NULL, '22fdfd0b-51c3-4480-9c08-03b840d5bead', 'oncommit.start', '"slow"', NULL, '﷐é b﷐', NULL, NULL),
  (62, 1798147199705, 1798147625049, 1798147625049, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐é b﷐retrying', NULL, '63ab9f19-8e25-4325-933e-597ba608098c', 'oncommit.wake', 'null', NULL, '﷐é b﷐', NULL, NULL),
  (63, 1798147199705, 1798148399690, 1798148399690, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐é b﷐sleeping', NULL, '9eee969d-d6ff-4dba-9b04-f70b3821731d', 'oncommit.wake', 'null', NULL, '﷐é b﷐', NULL, NULL),
  (64, 1798147199705, 4951747199693, 4951747199693, NULL, 1, 0, 0, NULL, 0, 'durable.inbox.refund', '﷐é b﷐waiting', NULL, '2f6500e4-c1c5-406d-8f22-767c1515617c', 'oncommit.deadline', '"oncommit.deadline.8f17e59a-32b3-4c00-abc5-26bb085b090c"', NULL, '﷐é b﷐', NULL, NULL),
  (65, 1798147199705, 1798148399690, 1798148399690, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐é b﷐signalled', NULL, '3fbc0481-e837-4e58-aa42-471646b371c6', 'oncommit.wake', 'null', NULL, '﷐é b﷐', NULL, NULL),
  (66, 1798147199705, 1798148999693, 1798148999693, NULL, 1, 0, 0, NULL, 0, 'durable.inbox.refund', '﷐é b﷐expiring', NULL, 'd4ef55bf-edf8-4583-a76f-242af69dae92', 'oncommit.deadline', '"oncommit.deadline.153cae88-0bce-4e83-bf5e-10b1113403aa"', NULL, '﷐é b﷐', NULL, NULL),
  (67, 1798147199729, 1798148399721, 1798148399721, NULL, 1, 1, 0, NULL, 0, 'durable.run.part', '﷐é b﷐5a8208fc-cd79-4d13-a1d8-bdf2957b5d10', NULL, '66de06c6-7487-42c2-a6a3-f8d50408b103', 'oncommit.wake', 'null', NULL, '﷐é b﷐', NULL, NULL),
  (68, 1798147199729, 4951747199718, 4951747199718, NULL, 1, 0, 0, NULL, 0, 'durable.inbox.refund', '﷐é b﷐cancelling', NULL, '7412168f-8b37-4c80-ad96-70788ddc9c9b', 'oncommit.deadline', '"oncommit.deadline.e5a8e551-d59f-4a00-be2b-87a42aa8c536"', NULL, '﷐é b﷐', NULL, NULL),
  (69, 1798147199729, 1798147648804, 1798147648804, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐é b﷐undoing', NULL, 'cbe89aa7-29d1-44a6-a397-20c281be8d73', 'oncommit.wake', 'null', NULL, '﷐é b﷐', NULL, NULL),
  (70, 1798147199741, 1798147199741, 0, NULL, 0, 0, 0, NULL, 0, 'invoices', NULL, NULL, '81be0d52-7df4-477a-850d-b121442081a9', 'invoiced', '{"$":"version","n":2,"v":{"amount":900}}', NULL, '﷐a﷐', NULL, NULL),
  (71, 1798147199743, 1798147199743, 0, NULL, 0, 0, 0, NULL, 0, 'durable.inbox.refund', NULL, NULL, 'a1f79b1b-97bc-4a46-b16b-ad67b7059338', 'oncommit.news', '"cancelling"', NULL, '﷐a﷐', NULL, NULL),
  (72, 1798147199745, 1798148399745, 1798148399745, NULL, 1, 0, 0, NULL, 0, 'durable.run.refund', '﷐a﷐delayed', NULL, '12406d20-e43f-4c40-8aa3-fa63c8b87c00', 'oncommit.start', '{"fate":"completes"}', NULL, '﷐a﷐', NULL, NULL),
  (73, 1798147199747, 1798147199747, 0, NULL, 0, 0, 0, NULL, 0, 'invoices', NULL, NULL, '6cc0bd2c-000e-4d30-b01c-f4d5d22f3d5f', 'invoiced', '{"$":"version","n":2,"v":{"amount":900}}', NULL, '﷐é b﷐', NULL, NULL),
  (74, 1798147199749, 1798147199749, 0, NULL, 0, 0, 0, NULL, 0, 'durable.inbox.refund', NULL, NULL, '45af686a-60d6-4c03-abe5-ebc25194e3e7', 'oncommit.news', '"cancelling"', NULL, '﷐é b﷐', NULL, NULL),
  (75, 1798147199750, 1798148399750, 1798148399750, NULL, 1, 0, 0, NULL, 0, 'durable.run.refund', '﷐é b﷐delayed', NULL, '348e7834-94fc-4cd1-89cf-c78fa71053a7', 'oncommit.start', '{"fate":"completes"}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO oncommit_event_ids (name, event_id, expires_at) VALUES
  ('job', '﷐a﷐dead', 4951747199475),
  ('job', '﷐é b﷐dead', 4951747199522);
INSERT INTO oncommit_listeners (id, events, paused) VALUES
  ('jobs', '{"job":null}', 0),
  ('reports', '{"report":null}', 0),
  ('calls', '{"call":null,"\u0000":{"grouping":{"paths":["﷐host"]},"limited":true,"rules":[{"id":"0:120942044","max":2,"per":0,"path":0},{"id":"600000:120942044","max":1,"per":600000,"path":0}],"hadGroups":true}}', 0),
  ('reindex', '{"changed":"id","\u0000":{"wait":600000}}', 0),
  ('invoices', '{"invoiced":null}', 0),
  ('gave-up', '{"oncommit.dead-letter.jobs":null}', 1),
  ('nightly', '{}', 0),
  ('oncommit.timer:nightly', '{}', 0),
  ('workflow:order', '{"paid":"id"}', 0),
  ('durable.run.refund', '{}', 0),
  ('durable.inbox.refund', '{}', 0),
  ('durable.run.part', '{}', 0),
  ('durable.inbox.part', '{}', 0),
  ('oncommit.timers', '{}', 0);
INSERT INTO oncommit_idempotency_keys (id, holder, fingerprint, outcome, expires_at) VALUES
  ('﷐a﷐d4617d618062ecbaf9989f1409bd49fbd9053535eb9444266af0146c60f2757d', '3997c3ee-d1a4-4478-b7df-83dc40e23439', NULL, '{"result":{"id":"first","cents":{"$":"bigint","v":"5"}}}', 4951747199462),
  ('﷐é b﷐d4617d618062ecbaf9989f1409bd49fbd9053535eb9444266af0146c60f2757d', '9c676108-afdc-4869-b327-c6b41ce0222a', NULL, '{"result":{"id":"first","cents":{"$":"bigint","v":"5"}}}', 4951747199511);
INSERT INTO oncommit_versions (component, version) VALUES
  ('outbox', 4),
  ('outbox_routines', 1),
  ('outbox_routines:oldest', 1),
  ('outbox_schedules', 1),
  ('outbox_schedules:oldest', 1),
  ('outbox_limits', 1),
  ('outbox_limits:oldest', 1),
  ('outbox_counts', 1),
  ('outbox_counts:oldest', 1),
  ('outbox_tenants', 1),
  ('outbox_tenants:oldest', 1),
  ('outbox_tenancy', 1),
  ('workflow', 1),
  ('workflow_key_retention', 1),
  ('workflow_key_retention:oldest', 1),
  ('durable', 1),
  ('pipeline', 1);
INSERT INTO oncommit_schedules (id, next_at, last_at, timer, missed, overlap, unchanged, cron, time_zone, event_name, payload) VALUES
  ('nightly', 1798164000000, NULL, '0e3ce9ef-1c92-4c35-b713-ff6ca1118986', 'once', 'queue', 0, '0 3 * * *', 'Europe/Berlin', NULL, NULL),
  ('﷐a﷐report', 1798185600000, NULL, '79e34331-ca3d-4c60-ab34-186e1708e329', 'once', 'queue', 0, '0 8 * * *', 'UTC', 'report', '{"name":"report"}'),
  ('﷐é b﷐report', 1798185600000, NULL, 'e2601b02-523a-4367-83f8-63e8c0aa94dc', 'once', 'queue', 0, '0 8 * * *', 'UTC', 'report', '{"name":"report"}');
INSERT INTO oncommit_limit_ledgers (listener, version, content) VALUES
  ('calls', 2, '{"holders":{},"turn":"#TBVkgIN0crOSsvIMeuP9mOgtgpl","holding":true,"heldAt":1798147199628}');
INSERT INTO oncommit_limit_starts (listener, bucket, slice, total, expires_at) VALUES
  ('calls', '600000:120942044#3YLCHh0MA8YVAgvkbKoJaA1AkMx', 299641259, 1, 1798147799630),
  ('calls', '600000:120942044#KpUSiC7JU2KSsQDroBCbpl-uehp', 299641259, 1, 1798147799630),
  ('calls', '600000:120942044#R2yLIJaY7Ln4LYrpSgdZljJfEc5', 299641259, 1, 1798147799630),
  ('calls', '600000:120942044#TBVkgIN0crOSsvIMeuP9mOgtgpl', 299641259, 1, 1798147799630);
INSERT INTO oncommit_workflow_keys (workflow, entity_id, digest, claimed_at) VALUES
  ('order', '﷐a﷐of a', 'start', NULL),
  ('order', '﷐a﷐of a', '6Nepha-kCGD5BMebq0WKf2sAfqh7qfELhzCE73oUZPA', NULL),
  ('order', '﷐é b﷐of é b', 'start', NULL),
  ('order', '﷐é b﷐of é b', '6Nepha-kCGD5BMebq0WKf2sAfqh7qfELhzCE73oUZPA', NULL);
INSERT INTO oncommit_workflow_notes (workflow, entity_id, visit, held) VALUES
  ('order', '﷐a﷐of a', '{"token":"975e813b-6a4e-48b8-80b0-91dfbefa0098","state":"unpaid","enteredAt":1798147199473,"timers":[{"after":1800000,"fired":false}]}', NULL),
  ('order', '﷐é b﷐of é b', '{"token":"e9649150-cbc5-4b5c-90e4-c5c2f31295df","state":"unpaid","enteredAt":1798147199519,"timers":[{"after":1800000,"fired":false}]}', NULL);
INSERT INTO oncommit_workflow_history (id, workflow, entity_id, outcome, recorded_at, entry) VALUES
  (1, 'order', '﷐a﷐of a', 'applied', 1798147199471, '{"from":null,"to":"draft","event":null,"cause":"start","eventId":{"$":"undefined"}}'),
  (2, 'order', '﷐a﷐of a', 'applied', 1798147199473, '{"from":"draft","to":"unpaid","event":"submit","cause":"event","eventId":{"$":"undefined"}}'),
  (3, 'order', '﷐é b﷐of é b', 'applied', 1798147199518, '{"from":null,"to":"draft","event":null,"cause":"start","eventId":{"$":"undefined"}}'),
  (4, 'order', '﷐é b﷐of é b', 'applied', 1798147199520, '{"from":"draft","to":"unpaid","event":"submit","cause":"event","eventId":{"$":"undefined"}}');
INSERT INTO oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES
  ('01a2a9ecd20100009460dc42a66b1da41d49', 1798147199489, 1798147199604, NULL, 1798147199651, 4951747199651, 2, 0, 0, 'refund', '﷐a﷐completed', 'completed', NULL, '', '', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"reserved":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}},"by":{"$":"undefined"},"parts":{"$":"undefined"}}', NULL, NULL),
  ('01a2a9ecd2030000b3e2e6c41bdf67224b03', 1798147199491, 1798147199604, 1798147717532, NULL, NULL, 1, 0, 0, 'refund', '﷐a﷐retrying', 'waiting', NULL, '', '', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL),
  ('01a2a9ecd2040000e52c628ca83a3058553d', 1798147199493, 1798147199604, 1798148399634, NULL, NULL, 1, 0, 0, 'refund', '﷐a﷐sleeping', 'waiting', NULL, '', '', '{"fate":"sleeps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL),
  ('01a2a9ecd2060000011f4610cacb9bf1e034', 1798147199494, 1798147199604, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐a﷐waiting', 'waiting', NULL, '', '', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL),
  ('01a2a9ecd2080000a2b943a0625ae59e97eb', 1798147199496, 1798147199604, 1798148399634, NULL, NULL, 2, 0, 0, 'refund', '﷐a﷐signalled', 'waiting', NULL, '', '', '{"fate":"is signalled early","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL),
  ('01a2a9ecd20a0000a41838cdf89269cb3c97', 1798147199498, 1798147199604, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐a﷐expiring', 'waiting', NULL, '', '', '{"fate":"times out","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL),
  ('01a2a9ecd20b00004fba912fbc07b125e43d', 1798147199500, 1798147199604, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐a﷐mapping', 'waiting', NULL, '', '', '{"fate":"maps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL),
  ('01a2a9ecd20d0000406bf606486ec8bf2f80', 1798147199502, 1798147199604, 1798147683187, NULL, NULL, 1, 0, 0, 'refund', '﷐a﷐undoing', 'undoing', 'failed', '', '', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}', NULL, NULL),
  ('01a2a9ecd20f000085dc53ec4f04486e0394', 1798147199503, 1798147199604, NULL, NULL, NULL, 1, 1, 0, 'refund', '﷐a﷐stuck', 'stuck', 'failed', '', '', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}', '{"name":"RunStuckError","message":"The undo of \"reserve\" in the run \"stuck\" of \"refund\" for the tenant \"a\" failed on attempt 1, its last: refused Fix the cause, then call retry().","code":"RUN_STUCK","cause":{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}}', NULL),
  ('01a2a9ecd2110000539d4d31e11d8dda88c4', 1798147199505, 1798147199604, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐a﷐cancelling', 'undoing', 'cancelled', '', '', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"name":"RunCancelledError","message":"changed my mind","code":"RUN_CANCELLED"}', NULL, NULL),
  ('01a2a9ecd22e0000d92751192516eb31803a', 1798147199534, 1798147199670, NULL, 1798147199715, 4951747199715, 2, 0, 0, 'refund', '﷐é b﷐completed', 'completed', NULL, '', '', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"reserved":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}},"by":{"$":"undefined"},"parts":{"$":"undefined"}}', NULL, NULL),
  ('01a2a9ecd2300000cabd5bbfb840cde667cf', 1798147199536, 1798147199670, 1798147625046, NULL, NULL, 1, 0, 0, 'refund', '﷐é b﷐retrying', 'waiting', NULL, '', '', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL),
  ('01a2a9ecd2320000254c58eb7aadbc129044', 1798147199538, 1798147199670, 1798148399687, NULL, NULL, 1, 0, 0, 'refund', '﷐é b﷐sleeping', 'waiting', NULL, '', '', '{"fate":"sleeps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL),
  ('01a2a9ecd2340000a07af7bec90ea18de777', 1798147199540, 1798147199670, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐é b﷐waiting', 'waiting', NULL, '', '', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL),
  ('01a2a9ecd236000087437c7d2c0387b148d6', 1798147199542, 1798147199670, 1798148399687, NULL, NULL, 2, 0, 0, 'refund', '﷐é b﷐signalled', 'waiting', NULL, '', '', '{"fate":"is signalled early","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL),
  ('01a2a9ecd2370000d1dffed7a1b7837f2f12', 1798147199543, 1798147199670, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐é b﷐expiring', 'waiting', NULL, '', '', '{"fate":"times out","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL),
  ('01a2a9ecd239000045edec84caa06c9757c5', 1798147199545, 1798147199670, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐é b﷐mapping', 'waiting', NULL, '', '', '{"fate":"maps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL),
  ('01a2a9ecd23b00008e7814f6452477a8e59d', 1798147199547, 1798147199695, 1798147648801, NULL, NULL, 1, 0, 0, 'refund', '﷐é b﷐undoing', 'undoing', 'failed', '', '', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}', NULL, NULL),
  ('01a2a9ecd23c000015045cc03cac0029959b', 1798147199549, 1798147199695, NULL, NULL, NULL, 1, 1, 0, 'refund', '﷐é b﷐stuck', 'stuck', 'failed', '', '', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}', '{"name":"RunStuckError","message":"The undo of \"reserve\" in the run \"stuck\" of \"refund\" for the tenant \"é b\" failed on attempt 1, its last: refused Fix the cause, then call retry().","code":"RUN_STUCK","cause":{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}}', NULL),
  ('01a2a9ecd23e0000085ada1f9c28018ab54e', 1798147199550, 1798147199710, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐é b﷐cancelling', 'undoing', 'cancelled', '', '', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"name":"RunCancelledError","message":"changed my mind","code":"RUN_CANCELLED"}', NULL, NULL),
  ('01a2a9ecd2940000796df623b87cfce8ba12', 1798147199639, 1798147199653, NULL, 1798147199665, 4951747199665, 2, 0, 0, 'part', '﷐a﷐a5c4b814-2aea-4f82-8511-6b663269d115', 'completed', NULL, '01a2a9ecd20b00004fba912fbc07b125e43d', 'sparts', '"quick"', '"quick"', NULL, NULL),
  ('01a2a9ecd2950000c7d57409b1ee99bcf6de', 1798147199639, 1798147199653, 1798148399653, NULL, NULL, 1, 0, 1, 'part', '﷐a﷐d3a888e7-67e6-4d29-8472-044b3477a8f4', 'waiting', NULL, '01a2a9ecd20b00004fba912fbc07b125e43d', 'sparts', '"slow"', NULL, NULL, NULL),
  ('01a2a9ecd2c9000086382f938696ff11b778', 1798147199691, 1798147199717, NULL, 1798147199730, 4951747199730, 2, 0, 0, 'part', '﷐é b﷐cce8c97f-76e8-4940-8954-0578126ce995', 'completed', NULL, '01a2a9ecd239000045edec84caa06c9757c5', 'sparts', '"quick"', '"quick"', NULL, NULL),
  ('01a2a9ecd2c90001e757f7a2a38e0ec877d7', 1798147199691, 1798147199717, 1798148399717, NULL, NULL, 1, 0, 1, 'part', '﷐é b﷐5a8208fc-cd79-4d13-a1d8-bdf2957b5d10', 'waiting', NULL, '01a2a9ecd239000045edec84caa06c9757c5', 'sparts', '"slow"', NULL, NULL, NULL),
  ('01a2a9ecd30000006ff9c18cd1b273b21a7d', 1798147199745, NULL, NULL, NULL, NULL, 0, 0, 0, 'refund', '﷐a﷐delayed', 'waiting', NULL, '', '', '{"fate":"completes"}', NULL, NULL, NULL),
  ('01a2a9ecd3060000e55b8920a7071ec8ac59', 1798147199750, NULL, NULL, NULL, NULL, 0, 0, 0, 'refund', '﷐é b﷐delayed', 'waiting', NULL, '', '', '{"fate":"completes"}', NULL, NULL, NULL);
INSERT INTO oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES
  (NULL, 1, 1, 0, '01a2a9ecd20100009460dc42a66b1da41d49', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9ecd2030000b3e2e6c41bdf67224b03', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9ecd2040000e52c628ca83a3058553d', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9ecd2060000011f4610cacb9bf1e034', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9ecd2080000a2b943a0625ae59e97eb', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9ecd20a0000a41838cdf89269cb3c97', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9ecd20b00004fba912fbc07b125e43d', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9ecd20d0000406bf606486ec8bf2f80', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9ecd20f000085dc53ec4f04486e0394', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9ecd2110000539d4d31e11d8dda88c4', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (1798147717532, 0, 1, 0, '01a2a9ecd2030000b3e2e6c41bdf67224b03', 'sbank', 'step', 'open', '{"name":"Error","message":"not yet"}'),
  (NULL, 2, 1, 0, '01a2a9ecd20100009460dc42a66b1da41d49', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9ecd2040000e52c628ca83a3058553d', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9ecd2060000011f4610cacb9bf1e034', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9ecd2080000a2b943a0625ae59e97eb', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9ecd20a0000a41838cdf89269cb3c97', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9ecd20b00004fba912fbc07b125e43d', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9ecd20d0000406bf606486ec8bf2f80', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9ecd20f000085dc53ec4f04486e0394', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9ecd2110000539d4d31e11d8dda88c4', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 3, 1, 0, '01a2a9ecd20100009460dc42a66b1da41d49', 'sbook', 'transaction', 'done', '{"$":"undefined"}'),
  (NULL, 0, 2, 1, '01a2a9ecd20b00004fba912fbc07b125e43d', 'sparts', 'map', 'open', '2'),
  (NULL, 0, 0, 0, '01a2a9ecd20100009460dc42a66b1da41d49', 'p', 'progress', 'open', '"completes"'),
  (NULL, 0, 0, 0, '01a2a9ecd2040000e52c628ca83a3058553d', 'p', 'progress', 'open', '"sleeps"'),
  (NULL, 0, 0, 0, '01a2a9ecd2060000011f4610cacb9bf1e034', 'p', 'progress', 'open', '"waits"'),
  (NULL, 0, 0, 0, '01a2a9ecd2080000a2b943a0625ae59e97eb', 'p', 'progress', 'open', '"is signalled early"'),
  (NULL, 0, 0, 0, '01a2a9ecd20a0000a41838cdf89269cb3c97', 'p', 'progress', 'open', '"times out"'),
  (NULL, 0, 0, 0, '01a2a9ecd20b00004fba912fbc07b125e43d', 'p', 'progress', 'open', '"maps"'),
  (NULL, 0, 0, 0, '01a2a9ecd20d0000406bf606486ec8bf2f80', 'p', 'progress', 'open', '"fails"'),
  (NULL, 0, 0, 0, '01a2a9ecd20f000085dc53ec4f04486e0394', 'p', 'progress', 'open', '"fails"'),
  (NULL, 0, 0, 0, '01a2a9ecd2110000539d4d31e11d8dda88c4', 'p', 'progress', 'open', '"waits"'),
  (1798148399634, 0, 0, 0, '01a2a9ecd2040000e52c628ca83a3058553d', 'scool-off', 'sleep', 'open', NULL),
  (4951747199638, 0, 0, 0, '01a2a9ecd2060000011f4610cacb9bf1e034', 'sreview', 'wait', 'open', '[{"event":"approved","isChecked":false}]'),
  (1798148399634, 0, 0, 0, '01a2a9ecd2080000a2b943a0625ae59e97eb', 'scool-off', 'sleep', 'open', NULL),
  (1798148999638, 0, 0, 0, '01a2a9ecd20a0000a41838cdf89269cb3c97', 'sreview', 'wait', 'open', '[{"event":"approved","isChecked":false}]'),
  (4951747199638, 0, 0, 0, '01a2a9ecd2110000539d4d31e11d8dda88c4', 'sreview', 'wait', 'open', '[{"event":"approved","isChecked":false}]'),
  (1798147683187, 0, 1, 0, '01a2a9ecd20d0000406bf606486ec8bf2f80', 'ureserve', 'undo', 'open', '{"name":"Error","message":"not yet"}'),
  (NULL, 0, 1, 0, '01a2a9ecd20f000085dc53ec4f04486e0394', 'ureserve', 'undo', 'blocked', '{"name":"RunStuckError","message":"The undo of \"reserve\" in the run \"stuck\" of \"refund\" for the tenant \"a\" failed on attempt 1, its last: refused Fix the cause, then call retry().","code":"RUN_STUCK","cause":{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}}'),
  (NULL, 1, 1, 0, '01a2a9ecd2940000796df623b87cfce8ba12', 'spart', 'transaction', 'done', '{"$":"undefined"}'),
  (1798148399653, 0, 0, 0, '01a2a9ecd2950000c7d57409b1ee99bcf6de', 'swait', 'sleep', 'open', NULL),
  (NULL, 1, 1, 0, '01a2a9ecd22e0000d92751192516eb31803a', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9ecd2300000cabd5bbfb840cde667cf', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9ecd2320000254c58eb7aadbc129044', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9ecd2340000a07af7bec90ea18de777', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9ecd236000087437c7d2c0387b148d6', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9ecd2370000d1dffed7a1b7837f2f12', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9ecd239000045edec84caa06c9757c5', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (1798147625046, 0, 1, 0, '01a2a9ecd2300000cabd5bbfb840cde667cf', 'sbank', 'step', 'open', '{"name":"Error","message":"not yet"}'),
  (NULL, 2, 1, 0, '01a2a9ecd22e0000d92751192516eb31803a', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9ecd2320000254c58eb7aadbc129044', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9ecd2340000a07af7bec90ea18de777', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9ecd236000087437c7d2c0387b148d6', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9ecd2370000d1dffed7a1b7837f2f12', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9ecd239000045edec84caa06c9757c5', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 3, 1, 0, '01a2a9ecd22e0000d92751192516eb31803a', 'sbook', 'transaction', 'done', '{"$":"undefined"}'),
  (NULL, 0, 2, 1, '01a2a9ecd239000045edec84caa06c9757c5', 'sparts', 'map', 'open', '2'),
  (NULL, 1, 1, 0, '01a2a9ecd23b00008e7814f6452477a8e59d', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9ecd23c000015045cc03cac0029959b', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 0, 0, 0, '01a2a9ecd22e0000d92751192516eb31803a', 'p', 'progress', 'open', '"completes"'),
  (NULL, 0, 0, 0, '01a2a9ecd2320000254c58eb7aadbc129044', 'p', 'progress', 'open', '"sleeps"'),
  (NULL, 0, 0, 0, '01a2a9ecd2340000a07af7bec90ea18de777', 'p', 'progress', 'open', '"waits"'),
  (NULL, 0, 0, 0, '01a2a9ecd236000087437c7d2c0387b148d6', 'p', 'progress', 'open', '"is signalled early"'),
  (NULL, 0, 0, 0, '01a2a9ecd2370000d1dffed7a1b7837f2f12', 'p', 'progress', 'open', '"times out"'),
  (NULL, 0, 0, 0, '01a2a9ecd239000045edec84caa06c9757c5', 'p', 'progress', 'open', '"maps"'),
  (NULL, 2, 1, 0, '01a2a9ecd23b00008e7814f6452477a8e59d', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9ecd23c000015045cc03cac0029959b', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (1798148399687, 0, 0, 0, '01a2a9ecd2320000254c58eb7aadbc129044', 'scool-off', 'sleep', 'open', NULL),
  (4951747199690, 0, 0, 0, '01a2a9ecd2340000a07af7bec90ea18de777', 'sreview', 'wait', 'open', '[{"event":"approved","isChecked":false}]'),
  (1798148399687, 0, 0, 0, '01a2a9ecd236000087437c7d2c0387b148d6', 'scool-off', 'sleep', 'open', NULL),
  (1798148999690, 0, 0, 0, '01a2a9ecd2370000d1dffed7a1b7837f2f12', 'sreview', 'wait', 'open', '[{"event":"approved","isChecked":false}]'),
  (NULL, 1, 1, 0, '01a2a9ecd23e0000085ada1f9c28018ab54e', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 0, 0, 0, '01a2a9ecd23b00008e7814f6452477a8e59d', 'p', 'progress', 'open', '"fails"'),
  (NULL, 0, 0, 0, '01a2a9ecd23c000015045cc03cac0029959b', 'p', 'progress', 'open', '"fails"'),
  (NULL, 2, 1, 0, '01a2a9ecd23e0000085ada1f9c28018ab54e', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 1, 1, 0, '01a2a9ecd2c9000086382f938696ff11b778', 'spart', 'transaction', 'done', '{"$":"undefined"}'),
  (1798147648801, 0, 1, 0, '01a2a9ecd23b00008e7814f6452477a8e59d', 'ureserve', 'undo', 'open', '{"name":"Error","message":"not yet"}'),
  (NULL, 0, 1, 0, '01a2a9ecd23c000015045cc03cac0029959b', 'ureserve', 'undo', 'blocked', '{"name":"RunStuckError","message":"The undo of \"reserve\" in the run \"stuck\" of \"refund\" for the tenant \"é b\" failed on attempt 1, its last: refused Fix the cause, then call retry().","code":"RUN_STUCK","cause":{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}}'),
  (NULL, 0, 0, 0, '01a2a9ecd23e0000085ada1f9c28018ab54e', 'p', 'progress', 'open', '"waits"'),
  (1798148399717, 0, 0, 0, '01a2a9ecd2c90001e757f7a2a38e0ec877d7', 'swait', 'sleep', 'open', NULL),
  (4951747199715, 0, 0, 0, '01a2a9ecd23e0000085ada1f9c28018ab54e', 'sreview', 'wait', 'open', '[{"event":"approved","isChecked":false}]');
INSERT INTO oncommit_durable_signals (id, expires_at, fn, run_id, event, value) VALUES
  (1, NULL, 'refund', '﷐a﷐signalled', 'approved', '{"event":"approved","version":1,"unchanged":false}
{"by":"a"}'),
  (2, 4951747199575, 'refund', '﷐a﷐unstarted', 'approved', '{"event":"approved","version":1,"unchanged":false}
{"by":"a"}'),
  (3, NULL, 'refund', '﷐é b﷐signalled', 'approved', '{"event":"approved","version":1,"unchanged":false}
{"by":"é b"}'),
  (4, 4951747199579, 'refund', '﷐é b﷐unstarted', 'approved', '{"event":"approved","version":1,"unchanged":false}
{"by":"é b"}');
INSERT INTO oncommit_pipeline_checkpoints (name, records, fingerprint, updated_at) VALUES
  ('﷐a﷐import', 2, '1b95e000d2b9715c403efa73b7f4aa24d37c1975b59687c3d248bb722b6a205f', 1798147199467),
  ('﷐é b﷐import', 2, '1b95e000d2b9715c403efa73b7f4aa24d37c1975b59687c3d248bb722b6a205f', 1798147199514);
