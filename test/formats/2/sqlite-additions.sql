-- Written at 2026-12-24T20:23:21.296Z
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
  (29, 'é b: completed book'),
  (30, 'é b: mapping reserve'),
  (31, 'é b: undoing reserve'),
  (32, 'é b: stuck reserve'),
  (33, 'é b: cancelling reserve'),
  (34, 'é b: part quick');
INSERT INTO orders (id, state) VALUES
  ('of a', 'unpaid'),
  ('of é b', 'unpaid');
INSERT INTO oncommit_deliveries (id, published_at, due_at, place, finished_at, state, priority, attempts, max_attempts, suspicion, listener, ordering_key, token, event_id, name, payload, headers, context, error, group_key) VALUES
  (1, 1798143799858, 1798164000000, 1798164000000, NULL, 1, 0, 0, NULL, 0, 'oncommit.timer:nightly', '﷐﷐nightly', NULL, '86f6958a-625c-41f8-b652-cfcc372af454', 'oncommit.timer', '{"$":"undefined"}', '{"$":"object","nonce":"l1zMvwZdq9yYwOkghXhtJg","v":[]}', '﷐﷐', NULL, NULL),
  (2, 1798143800024, 1798145600024, 1798145600024, NULL, 1, 0, 0, NULL, 0, 'workflow:order', '﷐a﷐of a', NULL, '4cbd3816-081e-4914-8f34-8b8dbf8e752a', 'workflow:timer', '{"kind":"timer","visit":"a39509c3-9d63-4639-9a41-6ee1b16ac850","after":1800000,"chain":0,"id":"of a"}', NULL, '﷐a﷐', NULL, NULL),
  (3, 1798143800031, 1798143800031, 0, 1798143800551, 5, 0, 1, NULL, 0, 'jobs', NULL, NULL, 'dead', 'job', '{"name":"dead"}', '{"$":"object","nonce":"sPDubB3LfM3SQhr01riZfA","v":[]}', '﷐a﷐', 'NonRetryableError: refused', NULL),
  (4, 1798143800040, 1798185600000, 1798185600000, NULL, 1, 0, 0, NULL, 0, 'oncommit.timers', '﷐a﷐report', NULL, '8d8b54a6-a5a0-41a0-aba8-984379510160', 'oncommit.timer', '{"$":"undefined"}', '{"$":"object","nonce":"ZzbVZ0LfM6aUiNAtFpKaVg","v":[]}', '﷐a﷐', NULL, NULL),
  (5, 1798143800050, 1798144400195, 0, NULL, 1, 0, 0, NULL, 0, 'reindex', '﷐a﷐1', NULL, '06d6d88a-dfcf-4193-a8d7-08fe1878dc39', 'changed', '{"id":1,"n":1}', NULL, '﷐a﷐', NULL, NULL),
  (6, 1798143800061, 1798143800061, 0, NULL, 3, 0, 0, NULL, 0, 'reindex', '﷐a﷐1', NULL, '08822690-2ebe-4301-968b-5c85f82d3c28', 'changed', '{"id":1,"n":2}', NULL, '﷐a﷐', NULL, NULL),
  (7, 1798143800072, 1798143800072, 0, 1798143800514, 6, 0, 1, NULL, 0, 'calls', NULL, NULL, '70b715f0-9416-45d0-93df-718261f5853c', 'call', '{"host":"x","n":1}', NULL, '﷐a﷐', NULL, '#KpUSiC7JU2KSsQDroBCbpl-uehp'),
  (8, 1798143800080, 1798143800080, 0, 1798143800526, 6, 0, 1, NULL, 0, 'calls', NULL, NULL, '039f406b-bbd1-406f-9a76-676d2de2320b', 'call', '{"host":"y","n":1}', NULL, '﷐a﷐', NULL, '#TBVkgIN0crOSsvIMeuP9mOgtgpl'),
  (9, 1798143800087, 1798143800087, 0, NULL, -1, 0, 0, NULL, 0, 'calls', NULL, NULL, '67e21343-c134-4760-aabc-a2232c1ba946', 'call', '{"host":"x","n":2}', NULL, '﷐a﷐', NULL, '#KpUSiC7JU2KSsQDroBCbpl-uehp'),
  (10, 1798143800093, 1798143800093, 0, NULL, -1, 0, 0, NULL, 0, 'calls', NULL, NULL, 'c0a38c6d-dca1-4b9d-b291-ff9a2f305f74', 'call', '{"host":"y","n":2}', NULL, '﷐a﷐', NULL, '#TBVkgIN0crOSsvIMeuP9mOgtgpl'),
  (11, 1798143800105, 1798143800105, 0, 1798143800875, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐completed', NULL, '00a314c7-5102-4397-8021-1e9fdcb1f914', 'oncommit.start', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL),
  (12, 1798143800113, 1798143800113, 0, 1798143800875, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐retrying', NULL, '3b219490-35d1-4955-8047-c6ef0747e809', 'oncommit.start', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL),
  (13, 1798143800127, 1798143800127, 0, 1798143800875, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐sleeping', NULL, '3462971f-f8a5-4f2c-b666-7c60809f648a', 'oncommit.start', '{"fate":"sleeps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL),
  (14, 1798143800154, 1798143800154, 0, 1798143800875, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐waiting', NULL, 'ebe52852-7ac0-4f01-b0db-41bf58a0c6dd', 'oncommit.start', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL),
  (15, 1798143800165, 1798143800165, 0, 1798143800875, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐signalled', NULL, '6550db77-5bc8-4ac8-9737-a20d65e50203', 'oncommit.start', '{"fate":"is signalled early","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL),
  (16, 1798143800179, 1798143800179, 0, 1798143800875, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐expiring', NULL, '919e7312-783f-40e2-9adc-1cec1b5e71d8', 'oncommit.start', '{"fate":"times out","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL),
  (17, 1798143800190, 1798143800190, 0, 1798143800875, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐mapping', NULL, '9d2b00d7-318b-4183-804a-bad73bc3ad58', 'oncommit.start', '{"fate":"maps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL),
  (18, 1798143800201, 1798143800201, 0, 1798143800905, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐undoing', NULL, '8af34151-386d-41c5-abb0-2ae61e1ce45c', 'oncommit.start', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL),
  (19, 1798143800208, 1798143800208, 0, 1798143800905, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐stuck', NULL, '274285de-1b51-4f31-8771-de178635c706', 'oncommit.start', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL),
  (20, 1798143800219, 1798143800219, 0, 1798143800875, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐a﷐cancelling', NULL, 'f23e7e32-b56b-4050-a38b-a81cb0281152', 'oncommit.start', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐a﷐', NULL, NULL),
  (21, 1798143800235, 1798143800235, 0, 1798143800458, 6, 0, 1, NULL, 0, 'durable.inbox.refund', '﷐a﷐signalled', NULL, '2b30073b-f1d0-453d-87cb-3513352afbb6', 'oncommit.signal', '{"by":"a"}', '{"oncommit-signal":"approved"}', '﷐a﷐', NULL, NULL),
  (22, 1798143800244, 1798143800244, 0, 1798143800463, 6, 0, 1, NULL, 0, 'durable.inbox.refund', '﷐a﷐unstarted', NULL, '4818865b-ed2c-4e8a-a708-ac6e8cc70e31', 'oncommit.signal', '{"by":"a"}', '{"oncommit-signal":"approved"}', '﷐a﷐', NULL, NULL),
  (23, 1798143800296, 1798145600296, 1798145600296, NULL, 1, 0, 0, NULL, 0, 'workflow:order', '﷐é b﷐of é b', NULL, '99f0fb29-2d8f-430c-a56b-03e2f65aecae', 'workflow:timer', '{"kind":"timer","visit":"7ff03c9c-ddcc-45cb-9199-2f6f66b6bedb","after":1800000,"chain":0,"id":"of é b"}', NULL, '﷐é b﷐', NULL, NULL),
  (24, 1798143800306, 1798143800306, 0, 1798143800566, 5, 0, 1, NULL, 0, 'jobs', NULL, NULL, 'dead', 'job', '{"name":"dead"}', '{"$":"object","nonce":"qL-zAEoGXkJoxB3zIylk0Q","v":[]}', '﷐é b﷐', 'NonRetryableError: refused', NULL),
  (25, 1798143800315, 1798185600000, 1798185600000, NULL, 1, 0, 0, NULL, 0, 'oncommit.timers', '﷐é b﷐report', NULL, '8614b48e-2dec-4801-b10f-ae738663a826', 'oncommit.timer', '{"$":"undefined"}', '{"$":"object","nonce":"8dot3GE4fQnmAcQDp4C-ZA","v":[]}', '﷐é b﷐', NULL, NULL),
  (26, 1798143800319, 1798144400464, 0, NULL, 1, 0, 0, NULL, 0, 'reindex', '﷐é b﷐1', NULL, 'db70e310-3ef5-4b9e-9416-6260bde5c636', 'changed', '{"id":1,"n":1}', NULL, '﷐é b﷐', NULL, NULL),
  (27, 1798143800322, 1798143800322, 0, NULL, 3, 0, 0, NULL, 0, 'reindex', '﷐é b﷐1', NULL, '64e90d87-40a4-44b6-ab29-af01822881d1', 'changed', '{"id":1,"n":2}', NULL, '﷐é b﷐', NULL, NULL),
  (28, 1798143800325, 1798143800325, 0, 1798143800506, 6, 0, 1, NULL, 0, 'calls', NULL, NULL, 'b5a50757-8a30-4f81-9a7a-a9d6e6869a98', 'call', '{"host":"x","n":1}', NULL, '﷐é b﷐', NULL, '#3YLCHh0MA8YVAgvkbKoJaA1AkMx'),
  (29, 1798143800331, 1798143800331, 0, 1798143800522, 6, 0, 1, NULL, 0, 'calls', NULL, NULL, 'dcb7725e-d3af-472b-8558-58ab1a4a4fa2', 'call', '{"host":"y","n":1}', NULL, '﷐é b﷐', NULL, '#R2yLIJaY7Ln4LYrpSgdZljJfEc5'),
  (30, 1798143800337, 1798143800337, 0, NULL, -1, 0, 0, NULL, 0, 'calls', NULL, NULL, '5e038d93-2134-4499-83f9-8cc6f4b8c6ce', 'call', '{"host":"x","n":2}', NULL, '﷐é b﷐', NULL, '#3YLCHh0MA8YVAgvkbKoJaA1AkMx'),
  (31, 1798143800349, 1798143800349, 0, NULL, -1, 0, 0, NULL, 0, 'calls', NULL, NULL, 'bc9715d9-8156-458f-993f-2be288b9543b', 'call', '{"host":"y","n":2}', NULL, '﷐é b﷐', NULL, '#R2yLIJaY7Ln4LYrpSgdZljJfEc5'),
  (32, 1798143800356, 1798143800356, 0, 1798143801178, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐completed', NULL, '4cee2d7c-b4f1-4c84-b60f-ad43fc03e509', 'oncommit.start', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL),
  (33, 1798143800360, 1798143800360, 0, 1798143801178, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐retrying', NULL, 'a94ad196-927b-4501-b70f-0f1b89db468e', 'oncommit.start', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL),
  (34, 1798143800366, 1798143800366, 0, 1798143801178, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐sleeping', NULL, '7e58d84f-dbd7-49e9-9609-c2cc88b2ffeb', 'oncommit.start', '{"fate":"sleeps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL),
  (35, 1798143800371, 1798143800371, 0, 1798143801178, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐waiting', NULL, '75b00bf8-2244-4c4f-9fa8-06fb7f330e98', 'oncommit.start', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL),
  (36, 1798143800374, 1798143800374, 0, 1798143801178, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐signalled', NULL, '153a3a12-daca-43f9-8563-144d977c94c9', 'oncommit.start', '{"fate":"is signalled early","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL),
  (37, 1798143800378, 1798143800378, 0, 1798143801178, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐expiring', NULL, 'cf556f18-b04d-4fc5-85a5-1511740ff29a', 'oncommit.start', '{"fate":"times out","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL),
  (38, 1798143800381, 1798143800381, 0, 1798143801262, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐mapping', NULL, '68a698db-4529-4da1-9cf6-29f3dc4d7dc2', 'oncommit.start', '{"fate":"maps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL),
  (39, 1798143800385, 1798143800385, 0, 1798143801262, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐undoing', NULL, 'a6e8272d-bc33-4350-bf55-73a82a5276a8', 'oncommit.start', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL),
  (40, 1798143800388, 1798143800388, 0, 1798143801273, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐stuck', NULL, 'ecd26edb-f8fa-4998-9d00-552975248782', 'oncommit.start', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL),
  (41, 1798143800395, 1798143800395, 0, 1798143801262, 6, 0, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐cancelling', NULL, '84c06ab2-9aaa-4dee-bca2-c0b0f3bad7fc', 'oncommit.start', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, '﷐é b﷐', NULL, NULL),
  (42, 1798143800404, 1798143800404, 0, 1798143800467, 6, 0, 1, NULL, 0, 'durable.inbox.refund', '﷐é b﷐signalled', NULL, '91da27f8-7a65-4eaa-93d2-bbe5ba14b38b', 'oncommit.signal', '{"by":"é b"}', '{"oncommit-signal":"approved"}', '﷐é b﷐', NULL, NULL),
  (43, 1798143800414, 1798143800414, 0, 1798143800471, 6, 0, 1, NULL, 0, 'durable.inbox.refund', '﷐é b﷐unstarted', NULL, 'f4a1f403-4d42-424b-b228-4bea4e4b2d7a', 'oncommit.signal', '{"by":"é b"}', '{"oncommit-signal":"approved"}', '﷐é b﷐', NULL, NULL),
  (44, 1798143800458, 1798143800458, 0, 1798143801046, 6, 1, 1, NULL, 0, 'durable.run.refund', '﷐a﷐signalled', NULL, '56e610e4-b09a-40b9-9cca-29a0004c4b33', 'oncommit.wake', 'null', NULL, '﷐a﷐', NULL, NULL),
  (45, 1798143800463, 1798143800463, 0, 1798143801003, 6, 1, 1, NULL, 0, 'durable.run.refund', '﷐a﷐unstarted', NULL, 'd003ad64-9d97-4bef-98cb-cd55da6292c2', 'oncommit.wake', 'null', NULL, '﷐a﷐', NULL, NULL),
  (46, 1798143800467, 1798143800467, 0, 1798143801264, 6, 1, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐signalled', NULL, '959b02d4-ae40-4a50-8963-95a75f4f7a1c', 'oncommit.wake', 'null', NULL, '﷐é b﷐', NULL, NULL),
  (47, 1798143800471, 1798143800471, 0, 1798143801003, 6, 1, 1, NULL, 0, 'durable.run.refund', '﷐é b﷐unstarted', NULL, 'ff85b6fe-c12d-47c7-8b4c-0a19e524f62a', 'oncommit.wake', 'null', NULL, '﷐é b﷐', NULL, NULL),
  (48, 1798143800552, 1798143800552, 0, NULL, 0, 0, 0, NULL, 0, 'gave-up', NULL, NULL, '73ef4163-dfa4-416e-ae5b-1f64d6abcd05', 'oncommit.dead-letter.jobs', '{"listener":"jobs","deliveryId":"3","name":"job","payload":{"name":"dead"},"error":"NonRetryableError: refused","attempts":1}', NULL, '﷐a﷐', NULL, NULL),
  (49, 1798143800567, 1798143800567, 0, NULL, 0, 0, 0, NULL, 0, 'gave-up', NULL, NULL, '105c2234-2a0d-4fd9-a78a-925474f65f38', 'oncommit.dead-letter.jobs', '{"listener":"jobs","deliveryId":"24","name":"job","payload":{"name":"dead"},"error":"NonRetryableError: refused","attempts":1}', NULL, '﷐é b﷐', NULL, NULL),
  (50, 1798143800807, 1798143800807, 0, 1798143800928, 6, 0, 1, NULL, 0, 'durable.run.part', '﷐a﷐1dd3e4ba-d684-4f16-bc02-3352a4addc5d', NULL, '0a061486-37e1-4709-9d54-cde17268c381', 'oncommit.start', '"quick"', NULL, '﷐a﷐', NULL, NULL),
  (51, 1798143800807, 1798143800807, 0, 1798143800928, 6, 0, 1, NULL, 0, 'durable.run.part', '﷐a﷐c37754d9-2a48-48a7-bd2c-d18fd18df9e4', NULL, '6acacbf9-869a-41e4-86b4-1919fe753c05', 'oncommit.start', '"slow"', NULL, '﷐a﷐', NULL, NULL),
  (52, 1798143800845, 1798144183073, 1798144183073, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐a﷐retrying', NULL, 'eba80b68-8e34-4d05-b158-a5febe692d85', 'oncommit.wake', 'null', NULL, '﷐a﷐', NULL, NULL),
  (53, 1798143800845, 1798145000777, 1798145000777, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐a﷐sleeping', NULL, '57019615-6222-4a7f-9024-452040cf47f5', 'oncommit.wake', 'null', NULL, '﷐a﷐', NULL, NULL),
  (54, 1798143800845, 4951743800823, 4951743800823, NULL, 1, 0, 0, NULL, 0, 'durable.inbox.refund', '﷐a﷐waiting', NULL, '99a3cfb8-7e84-4044-9858-35d9ae0fb583', 'oncommit.deadline', '"oncommit.deadline.4c7af306-d7d7-4ef6-9e8e-292a4c10cc95"', NULL, '﷐a﷐', NULL, NULL),
  (55, 1798143800845, 1798145000787, 1798145000787, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐a﷐signalled', NULL, '2a9e3183-5d81-427c-9b80-86787e37dc5a', 'oncommit.wake', 'null', NULL, '﷐a﷐', NULL, NULL),
  (56, 1798143800845, 1798145600823, 1798145600823, NULL, 1, 0, 0, NULL, 0, 'durable.inbox.refund', '﷐a﷐expiring', NULL, 'c5841f12-3cd3-4693-9f5a-65d42d3fd6db', 'oncommit.deadline', '"oncommit.deadline.7b7fac11-adbb-4537-a186-9790425f1f88"', NULL, '﷐a﷐', NULL, NULL),
  (57, 1798143800845, 4951743800824, 4951743800824, NULL, 1, 0, 0, NULL, 0, 'durable.inbox.refund', '﷐a﷐cancelling', NULL, 'e070a0bb-a5db-4378-9ebc-ba0cc056aeb5', 'oncommit.deadline', '"oncommit.deadline.a9633c63-ad14-45b1-9a3f-0a4dc16c0bb9"', NULL, '﷐a﷐', NULL, NULL),
  (58, 1798143800895, 1798144349191, 1798144349191, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐a﷐undoing', NULL, 'f06785ba-7fa6-4cf4-aef2-b1a28da80a55', 'oncommit.wake', 'null', NULL, '﷐a﷐', NULL, NULL),
  (59, 1798143800895, 1798145000887, 1798145000887, NULL, 1, 1, 0, NULL, 0, 'durable.run.part', '﷐a﷐c37754d9-2a48-48a7-bd2c-d18fd18df9e4', NULL, 'a288d0a9-ba04-439a-9f03-9476a6ce9d22', 'oncommit.wake', 'null', NULL, '﷐a﷐', NULL, NULL),
  (60, 1798143801077, 1798144334723, 1798144334723, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐é b﷐retrying', NULL, '4e16138d-4671-473b-8fcc-f24dbb22e0cd', 'oncommit.wake', 'null', NULL, '﷐é b﷐', NULL, NULL),
  (61, 1798143801077, 1798145001025, 1798145001025, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐é b﷐sleeping', NULL, 'c9f08db1-c64c-40bf-9134-2e4d52dec4ae', 'oncommit.wake', 'null', NULL, '﷐é b﷐', NULL, NULL),
  (62, 1798143801077, 4951743801047, 4951743801047, NULL, 1, 0, 0, NULL, 0, 'durable.inbox.refund', '﷐é b﷐waiting', NULL, '1c86eb8a-b52c-47e6-a1bd-865f16470702', 'oncommit.deadline', '"oncommit.deadline.ed097293-99b7-443b-a08d-17fd1281ae0e"', NULL, '﷐é b﷐', NULL, NULL),
  (63, 1798143801077, 1798145001025, 1798145001025, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐é b﷐signalled', NULL, '3acbd86d-fd31-4834-aff5-3ba7c6103a38', 'oncommit.wake', 'null', NULL, '﷐é b﷐', NULL, NULL),
  (64, 1798143801077, 1798145601047, 1798145601047, NULL, 1, 0, 0, NULL, 0, 'durable.inbox.refund', '﷐é b﷐expiring', NULL, '60578861-222b-46a5-9a75-eb69b529bc87', 'oncommit.deadline', '"oncommit.deadline.f444bd7a-399a-4670-ae53-f4dd7cbc5ea2"', NULL, '﷐é b﷐', NULL, NULL),
  (65, 1798143801168, 1798143801168, 0, 1798143801275, 6, 0, 1, NULL, 0, 'durable.run.part', '﷐é b﷐3b64c4d2-902c-4e7c-99b5-1257b58feaf2', NULL, '3aa86ce2-f968-4162-9c27-b06720f860df', 'oncommit.start', '"quick"', NULL, '﷐é b﷐', NULL, NULL),
  (66, 1798143801168, 1798143801168, 0, 1798143801275, 6, 0, 1, NULL, 0, 'durable.run.part', '﷐é b﷐0787c59d-43b9-42ce-800e-a253346ededf', NULL, 'a73c8473-87f2-4480-9b57-eb14a8985199', 'oncommit.start', '"slow"', NULL, '﷐é b﷐', NULL, NULL),
  (67, 1798143801248, 4951743801179, 4951743801179, NULL, 1, 0, 0, NULL, 0, 'durable.inbox.refund', '﷐é b﷐cancelling', NULL, '5e6a26a5-cdd6-46d4-8fa1-0f6aa907ba98', 'oncommit.deadline', '"oncommit.deadline.552458ca-d87f-4254-a368-a084959f8bed"', NULL, '﷐é b﷐', NULL, NULL),
  (68, 1798143801248, 1798144157092, 1798144157092, NULL, 1, 1, 0, NULL, 0, 'durable.run.refund', '﷐é b﷐undoing', NULL, 'be69b3a4-cefd-4937-b5f2-fabcd706b286', 'oncommit.wake', 'null', NULL, '﷐é b﷐', NULL, NULL),
  (69, 1798143801269, 1798145001258, 1798145001258, NULL, 1, 1, 0, NULL, 0, 'durable.run.part', '﷐é b﷐0787c59d-43b9-42ce-800e-a253346ededf', NULL, '9eb001e1-1cf5-4cdb-bbda-cfdd35ab6e17', 'oncommit.wake', 'null', NULL, '﷐é b﷐', NULL, NULL),
  (70, 1798143801282, 1798143801282, 0, NULL, 0, 0, 0, NULL, 0, 'invoices', NULL, NULL, '4e13ab58-34bc-4ab7-8fe9-aab346915456', 'invoiced', '{"$":"version","n":2,"v":{"amount":900}}', NULL, '﷐a﷐', NULL, NULL),
  (71, 1798143801285, 1798143801285, 0, NULL, 0, 0, 0, NULL, 0, 'durable.inbox.refund', NULL, NULL, '44a84acd-4579-4cf3-ab80-b1bce0ac72e1', 'oncommit.news', '"cancelling"', NULL, '﷐a﷐', NULL, NULL),
  (72, 1798143801287, 1798145001287, 1798145001287, NULL, 1, 0, 0, NULL, 0, 'durable.run.refund', '﷐a﷐delayed', NULL, '83f575c9-1b76-49ac-bb7e-ac5f7ad2724b', 'oncommit.start', '{"fate":"completes"}', NULL, '﷐a﷐', NULL, NULL),
  (73, 1798143801289, 1798143801289, 0, NULL, 0, 0, 0, NULL, 0, 'invoices', NULL, NULL, 'c6736113-a6d4-45e8-9e0b-5f299764e9df', 'invoiced', '{"$":"version","n":2,"v":{"amount":900}}', NULL, '﷐é b﷐', NULL, NULL),
  (74, 1798143801291, 1798143801291, 0, NULL, 0, 0, 0, NULL, 0, 'durable.inbox.refund', NULL, NULL, '09089a49-5d01-495e-a772-603a54507271', 'oncommit.news', '"cancelling"', NULL, '﷐é b﷐', NULL, NULL),
  (75, 1798143801293, 1798145001293, 1798145001293, NULL, 1, 0, 0, NULL, 0, 'durable.run.refund', '﷐é b﷐delayed', NULL, '63e9614e-8d34-431a-ada1-3ad3ee1db848', 'oncommit.start', '{"fate":"completes"}', NULL, '﷐é b﷐', NULL, NULL);
INSERT INTO oncommit_event_ids (name, event_id, expires_at) VALUES
  ('job', '﷐a﷐dead', 4951743800030),
  ('job', '﷐é b﷐dead', 4951743800306);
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
  ('﷐a﷐d4617d618062ecbaf9989f1409bd49fbd9053535eb9444266af0146c60f2757d', '24283bd0-c61e-4d1e-8478-e7db958beb1e', NULL, '{"result":{"id":"first","cents":{"$":"bigint","v":"5"}}}', 4951743799962),
  ('﷐é b﷐d4617d618062ecbaf9989f1409bd49fbd9053535eb9444266af0146c60f2757d', '6bc5d52d-5520-4963-b51a-49279fb9469d', NULL, '{"result":{"id":"first","cents":{"$":"bigint","v":"5"}}}', 4951743800255);
INSERT INTO oncommit_versions (component, version) VALUES
  ('outbox', 4),
  ('outbox_routines', 1),
  ('outbox_routines:oldest', 1),
  ('outbox_schedules', 1),
  ('outbox_schedules:oldest', 1),
  ('outbox_limits', 1),
  ('outbox_limits:oldest', 1),
  ('workflow', 1),
  ('workflow_key_retention', 1),
  ('workflow_key_retention:oldest', 1),
  ('durable', 1),
  ('pipeline', 1);
INSERT INTO oncommit_schedules (id, next_at, last_at, timer, missed, overlap, unchanged, cron, time_zone, event_name, payload) VALUES
  ('nightly', 1798164000000, NULL, '86f6958a-625c-41f8-b652-cfcc372af454', 'once', 'queue', 0, '0 3 * * *', 'Europe/Berlin', NULL, NULL),
  ('﷐a﷐report', 1798185600000, NULL, '8d8b54a6-a5a0-41a0-aba8-984379510160', 'once', 'queue', 0, '0 8 * * *', 'UTC', 'report', '{"name":"report"}'),
  ('﷐é b﷐report', 1798185600000, NULL, '8614b48e-2dec-4801-b10f-ae738663a826', 'once', 'queue', 0, '0 8 * * *', 'UTC', 'report', '{"name":"report"}');
INSERT INTO oncommit_limit_ledgers (listener, version, content) VALUES
  ('calls', 3, '{"holders":{},"turn":"#TBVkgIN0crOSsvIMeuP9mOgtgpl","holding":true,"heldAt":1798143800724}');
INSERT INTO oncommit_limit_starts (listener, bucket, slice, total, expires_at) VALUES
  ('calls', '600000:120942044#3YLCHh0MA8YVAgvkbKoJaA1AkMx', 299640693, 1, 1798144400731),
  ('calls', '600000:120942044#KpUSiC7JU2KSsQDroBCbpl-uehp', 299640693, 1, 1798144400731),
  ('calls', '600000:120942044#R2yLIJaY7Ln4LYrpSgdZljJfEc5', 299640693, 1, 1798144400731),
  ('calls', '600000:120942044#TBVkgIN0crOSsvIMeuP9mOgtgpl', 299640693, 1, 1798144400731);
INSERT INTO oncommit_workflow_keys (workflow, entity_id, digest, claimed_at) VALUES
  ('order', '﷐a﷐of a', 'start', NULL),
  ('order', '﷐a﷐of a', '6Nepha-kCGD5BMebq0WKf2sAfqh7qfELhzCE73oUZPA', NULL),
  ('order', '﷐é b﷐of é b', 'start', NULL),
  ('order', '﷐é b﷐of é b', '6Nepha-kCGD5BMebq0WKf2sAfqh7qfELhzCE73oUZPA', NULL);
INSERT INTO oncommit_workflow_notes (workflow, entity_id, visit, held) VALUES
  ('order', '﷐a﷐of a', '{"token":"a39509c3-9d63-4639-9a41-6ee1b16ac850","state":"unpaid","enteredAt":1798143800020,"timers":[{"after":1800000,"fired":false}]}', NULL),
  ('order', '﷐é b﷐of é b', '{"token":"7ff03c9c-ddcc-45cb-9199-2f6f66b6bedb","state":"unpaid","enteredAt":1798143800296,"timers":[{"after":1800000,"fired":false}]}', NULL);
INSERT INTO oncommit_workflow_history (id, workflow, entity_id, outcome, recorded_at, entry) VALUES
  (1, 'order', '﷐a﷐of a', 'applied', 1798143800014, '{"from":null,"to":"draft","event":null,"cause":"start","eventId":{"$":"undefined"}}'),
  (2, 'order', '﷐a﷐of a', 'applied', 1798143800020, '{"from":"draft","to":"unpaid","event":"submit","cause":"event","eventId":{"$":"undefined"}}'),
  (3, 'order', '﷐é b﷐of é b', 'applied', 1798143800288, '{"from":null,"to":"draft","event":null,"cause":"start","eventId":{"$":"undefined"}}'),
  (4, 'order', '﷐é b﷐of é b', 'applied', 1798143800296, '{"from":"draft","to":"unpaid","event":"submit","cause":"event","eventId":{"$":"undefined"}}');
INSERT INTO oncommit_durable_runs (uid, created_at, started_at, wake_at, finished_at, expires_at, epoch, stalls, ordinal, fn, run_id, status, ending, parent, parent_step, input, outcome, problem, origin) VALUES
  ('01a2a9b8f32700006bd7e0820ccd07478fe4', 1798143800104, 1798143800609, NULL, 1798143800867, 4951743800867, 2, 0, 0, 'refund', '﷐a﷐completed', 'completed', NULL, '', '', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"reserved":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}},"by":{"$":"undefined"},"parts":{"$":"undefined"}}', NULL, NULL),
  ('01a2a9b8f33000006cd23031d3b81aa2c16e', 1798143800112, 1798143800609, 1798144183059, NULL, NULL, 1, 0, 0, 'refund', '﷐a﷐retrying', 'waiting', NULL, '', '', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL),
  ('01a2a9b8f33e00005e164bc6533b92fe0b9a', 1798143800126, 1798143800609, 1798145000764, NULL, NULL, 1, 0, 0, 'refund', '﷐a﷐sleeping', 'waiting', NULL, '', '', '{"fate":"sleeps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL),
  ('01a2a9b8f3570000edde815cc75cbb154924', 1798143800153, 1798143800609, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐a﷐waiting', 'waiting', NULL, '', '', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL),
  ('01a2a9b8f36400006efdf65acfd6575cccf1', 1798143800164, 1798143800609, 1798145000774, NULL, NULL, 2, 0, 0, 'refund', '﷐a﷐signalled', 'waiting', NULL, '', '', '{"fate":"is signalled early","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL),
  ('01a2a9b8f37200003e78a3f2c8cc8a3b9cf8', 1798143800178, 1798143800609, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐a﷐expiring', 'waiting', NULL, '', '', '{"fate":"times out","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL),
  ('01a2a9b8f37d00004895dc903fbf0f731247', 1798143800190, 1798143800609, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐a﷐mapping', 'waiting', NULL, '', '', '{"fate":"maps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL),
  ('01a2a9b8f38800000d5248bf7aed21264f42', 1798143800200, 1798143800609, 1798144349176, NULL, NULL, 1, 0, 0, 'refund', '﷐a﷐undoing', 'undoing', 'failed', '', '', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}', NULL, NULL),
  ('01a2a9b8f38c000009e7cde1422ac00b901b', 1798143800205, 1798143800609, NULL, NULL, NULL, 1, 1, 0, 'refund', '﷐a﷐stuck', 'stuck', 'failed', '', '', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}', '{"name":"RunStuckError","message":"The undo of \"reserve\" in the run \"stuck\" of \"refund\" for the tenant \"a\" failed on attempt 1, its last: refused Fix the cause, then call retry().","code":"RUN_STUCK","cause":{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}}', NULL),
  ('01a2a9b8f39800005edf896886132f8ab371', 1798143800216, 1798143800609, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐a﷐cancelling', 'undoing', 'cancelled', '', '', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"name":"RunCancelledError","message":"changed my mind","code":"RUN_CANCELLED"}', NULL, NULL),
  ('01a2a9b8f4230000630ac8b5f631ecb3f43b', 1798143800355, 1798143800946, NULL, 1798143801156, 4951743801156, 2, 0, 0, 'refund', '﷐é b﷐completed', 'completed', NULL, '', '', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"reserved":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}},"by":{"$":"undefined"},"parts":{"$":"undefined"}}', NULL, NULL),
  ('01a2a9b8f4270000eef0fbf86299ad02c8c7', 1798143800359, 1798143800946, 1798144334712, NULL, NULL, 1, 0, 0, 'refund', '﷐é b﷐retrying', 'waiting', NULL, '', '', '{"fate":"completes","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL),
  ('01a2a9b8f42c0000d8129a1388e689dbeffe', 1798143800364, 1798143800946, 1798145001014, NULL, NULL, 1, 0, 0, 'refund', '﷐é b﷐sleeping', 'waiting', NULL, '', '', '{"fate":"sleeps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL),
  ('01a2a9b8f432000009214b82a5367b162511', 1798143800370, 1798143800946, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐é b﷐waiting', 'waiting', NULL, '', '', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL),
  ('01a2a9b8f4350000262803be0a48f5bd25fb', 1798143800374, 1798143800946, 1798145001014, NULL, NULL, 2, 0, 0, 'refund', '﷐é b﷐signalled', 'waiting', NULL, '', '', '{"fate":"is signalled early","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL),
  ('01a2a9b8f4380000cd4c63faf778883c8068', 1798143800377, 1798143800946, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐é b﷐expiring', 'waiting', NULL, '', '', '{"fate":"times out","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL),
  ('01a2a9b8f43c0000a76f2334b634e9b91908', 1798143800381, 1798143801085, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐é b﷐mapping', 'waiting', NULL, '', '', '{"fate":"maps","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', NULL, NULL, NULL),
  ('01a2a9b8f44000009761d62fe2ba04ac0d4a', 1798143800384, 1798143801085, 1798144157074, NULL, NULL, 1, 0, 0, 'refund', '﷐é b﷐undoing', 'undoing', 'failed', '', '', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}', NULL, NULL),
  ('01a2a9b8f443000000123d6aa5fe3042149e', 1798143800387, 1798143801085, NULL, NULL, NULL, 1, 1, 0, 'refund', '﷐é b﷐stuck', 'stuck', 'failed', '', '', '{"fate":"fails","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}', '{"name":"RunStuckError","message":"The undo of \"reserve\" in the run \"stuck\" of \"refund\" for the tenant \"é b\" failed on attempt 1, its last: refused Fix the cause, then call retry().","code":"RUN_STUCK","cause":{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}}', NULL),
  ('01a2a9b8f44a000077941aaf1d9d683e0a63', 1798143800395, 1798143801085, NULL, NULL, NULL, 1, 0, 0, 'refund', '﷐é b﷐cancelling', 'undoing', 'cancelled', '', '', '{"fate":"waits","rich":{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}}', '{"name":"RunCancelledError","message":"changed my mind","code":"RUN_CANCELLED"}', NULL, NULL),
  ('01a2a9b8f5c80000c205446eaa8cbc37c757', 1798143800806, 1798143800881, NULL, 1798143800917, 4951743800917, 2, 0, 0, 'part', '﷐a﷐1dd3e4ba-d684-4f16-bc02-3352a4addc5d', 'completed', NULL, '01a2a9b8f37d00004895dc903fbf0f731247', 'sparts', '"quick"', '"quick"', NULL, NULL),
  ('01a2a9b8f5c80001751c7f74729ae9feb9f6', 1798143800806, 1798143800881, 1798145000882, NULL, NULL, 1, 0, 1, 'part', '﷐a﷐c37754d9-2a48-48a7-bd2c-d18fd18df9e4', 'waiting', NULL, '01a2a9b8f37d00004895dc903fbf0f731247', 'sparts', '"slow"', NULL, NULL, NULL),
  ('01a2a9b8f74f0000376fec942c41a8f4b7e0', 1798143801168, 1798143801255, NULL, 1798143801271, 4951743801271, 2, 0, 0, 'part', '﷐é b﷐3b64c4d2-902c-4e7c-99b5-1257b58feaf2', 'completed', NULL, '01a2a9b8f43c0000a76f2334b634e9b91908', 'sparts', '"quick"', '"quick"', NULL, NULL),
  ('01a2a9b8f74f0001f2a9e00738ce55deeb88', 1798143801168, 1798143801255, 1798145001255, NULL, NULL, 1, 0, 1, 'part', '﷐é b﷐0787c59d-43b9-42ce-800e-a253346ededf', 'waiting', NULL, '01a2a9b8f43c0000a76f2334b634e9b91908', 'sparts', '"slow"', NULL, NULL, NULL),
  ('01a2a9b8f7c600001f40756d8e60f26896f9', 1798143801287, NULL, NULL, NULL, NULL, 0, 0, 0, 'refund', '﷐a﷐delayed', 'waiting', NULL, '', '', '{"fate":"completes"}', NULL, NULL, NULL),
  ('01a2a9b8f7cd0000d2e67619012c7b26a21e', 1798143801293, NULL, NULL, NULL, NULL, 0, 0, 0, 'refund', '﷐é b﷐delayed', 'waiting', NULL, '', '', '{"fate":"completes"}', NULL, NULL, NULL);
INSERT INTO oncommit_durable_steps (due_at, seq, attempts, children, run, name, kind, state, value) VALUES
  (NULL, 1, 1, 0, '01a2a9b8f32700006bd7e0820ccd07478fe4', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9b8f33000006cd23031d3b81aa2c16e', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9b8f33e00005e164bc6533b92fe0b9a', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9b8f3570000edde815cc75cbb154924', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9b8f36400006efdf65acfd6575cccf1', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9b8f37200003e78a3f2c8cc8a3b9cf8', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9b8f37d00004895dc903fbf0f731247', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9b8f38800000d5248bf7aed21264f42', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9b8f38c000009e7cde1422ac00b901b', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9b8f39800005edf896886132f8ab371', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (1798144183059, 0, 1, 0, '01a2a9b8f33000006cd23031d3b81aa2c16e', 'sbank', 'step', 'open', '{"name":"Error","message":"not yet"}'),
  (NULL, 2, 1, 0, '01a2a9b8f32700006bd7e0820ccd07478fe4', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9b8f33e00005e164bc6533b92fe0b9a', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9b8f3570000edde815cc75cbb154924', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9b8f36400006efdf65acfd6575cccf1', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9b8f37200003e78a3f2c8cc8a3b9cf8', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9b8f37d00004895dc903fbf0f731247', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9b8f38800000d5248bf7aed21264f42', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9b8f38c000009e7cde1422ac00b901b', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9b8f39800005edf896886132f8ab371', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 3, 1, 0, '01a2a9b8f32700006bd7e0820ccd07478fe4', 'sbook', 'transaction', 'done', '{"$":"undefined"}'),
  (NULL, 0, 2, 1, '01a2a9b8f37d00004895dc903fbf0f731247', 'sparts', 'map', 'open', '2'),
  (NULL, 0, 0, 0, '01a2a9b8f32700006bd7e0820ccd07478fe4', 'p', 'progress', 'open', '"completes"'),
  (NULL, 0, 0, 0, '01a2a9b8f33e00005e164bc6533b92fe0b9a', 'p', 'progress', 'open', '"sleeps"'),
  (NULL, 0, 0, 0, '01a2a9b8f3570000edde815cc75cbb154924', 'p', 'progress', 'open', '"waits"'),
  (NULL, 0, 0, 0, '01a2a9b8f36400006efdf65acfd6575cccf1', 'p', 'progress', 'open', '"is signalled early"'),
  (NULL, 0, 0, 0, '01a2a9b8f37200003e78a3f2c8cc8a3b9cf8', 'p', 'progress', 'open', '"times out"'),
  (NULL, 0, 0, 0, '01a2a9b8f37d00004895dc903fbf0f731247', 'p', 'progress', 'open', '"maps"'),
  (NULL, 0, 0, 0, '01a2a9b8f38800000d5248bf7aed21264f42', 'p', 'progress', 'open', '"fails"'),
  (NULL, 0, 0, 0, '01a2a9b8f38c000009e7cde1422ac00b901b', 'p', 'progress', 'open', '"fails"'),
  (NULL, 0, 0, 0, '01a2a9b8f39800005edf896886132f8ab371', 'p', 'progress', 'open', '"waits"'),
  (1798145000764, 0, 0, 0, '01a2a9b8f33e00005e164bc6533b92fe0b9a', 'scool-off', 'sleep', 'open', NULL),
  (4951743800810, 0, 0, 0, '01a2a9b8f3570000edde815cc75cbb154924', 'sreview', 'wait', 'open', '[{"event":"approved","isChecked":false}]'),
  (1798145000774, 0, 0, 0, '01a2a9b8f36400006efdf65acfd6575cccf1', 'scool-off', 'sleep', 'open', NULL),
  (1798145600810, 0, 0, 0, '01a2a9b8f37200003e78a3f2c8cc8a3b9cf8', 'sreview', 'wait', 'open', '[{"event":"approved","isChecked":false}]'),
  (4951743800808, 0, 0, 0, '01a2a9b8f39800005edf896886132f8ab371', 'sreview', 'wait', 'open', '[{"event":"approved","isChecked":false}]'),
  (1798144349176, 0, 1, 0, '01a2a9b8f38800000d5248bf7aed21264f42', 'ureserve', 'undo', 'open', '{"name":"Error","message":"not yet"}'),
  (NULL, 0, 1, 0, '01a2a9b8f38c000009e7cde1422ac00b901b', 'ureserve', 'undo', 'blocked', '{"name":"RunStuckError","message":"The undo of \"reserve\" in the run \"stuck\" of \"refund\" for the tenant \"a\" failed on attempt 1, its last: refused Fix the cause, then call retry().","code":"RUN_STUCK","cause":{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}}'),
  (NULL, 1, 1, 0, '01a2a9b8f5c80000c205446eaa8cbc37c757', 'spart', 'transaction', 'done', '{"$":"undefined"}'),
  (1798145000882, 0, 0, 0, '01a2a9b8f5c80001751c7f74729ae9feb9f6', 'swait', 'sleep', 'open', NULL),
  (NULL, 1, 1, 0, '01a2a9b8f4230000630ac8b5f631ecb3f43b', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9b8f4270000eef0fbf86299ad02c8c7', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9b8f42c0000d8129a1388e689dbeffe', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9b8f432000009214b82a5367b162511', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9b8f4350000262803be0a48f5bd25fb', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9b8f4380000cd4c63faf778883c8068', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (1798144334712, 0, 1, 0, '01a2a9b8f4270000eef0fbf86299ad02c8c7', 'sbank', 'step', 'open', '{"name":"Error","message":"not yet"}'),
  (NULL, 2, 1, 0, '01a2a9b8f4230000630ac8b5f631ecb3f43b', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9b8f42c0000d8129a1388e689dbeffe', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9b8f432000009214b82a5367b162511', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9b8f4350000262803be0a48f5bd25fb', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9b8f4380000cd4c63faf778883c8068', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 3, 1, 0, '01a2a9b8f4230000630ac8b5f631ecb3f43b', 'sbook', 'transaction', 'done', '{"$":"undefined"}'),
  (NULL, 0, 0, 0, '01a2a9b8f4230000630ac8b5f631ecb3f43b', 'p', 'progress', 'open', '"completes"'),
  (NULL, 0, 0, 0, '01a2a9b8f42c0000d8129a1388e689dbeffe', 'p', 'progress', 'open', '"sleeps"'),
  (NULL, 0, 0, 0, '01a2a9b8f432000009214b82a5367b162511', 'p', 'progress', 'open', '"waits"'),
  (NULL, 0, 0, 0, '01a2a9b8f4350000262803be0a48f5bd25fb', 'p', 'progress', 'open', '"is signalled early"'),
  (NULL, 0, 0, 0, '01a2a9b8f4380000cd4c63faf778883c8068', 'p', 'progress', 'open', '"times out"'),
  (1798145001014, 0, 0, 0, '01a2a9b8f42c0000d8129a1388e689dbeffe', 'scool-off', 'sleep', 'open', NULL),
  (4951743801036, 0, 0, 0, '01a2a9b8f432000009214b82a5367b162511', 'sreview', 'wait', 'open', '[{"event":"approved","isChecked":false}]'),
  (1798145001014, 0, 0, 0, '01a2a9b8f4350000262803be0a48f5bd25fb', 'scool-off', 'sleep', 'open', NULL),
  (1798145601036, 0, 0, 0, '01a2a9b8f4380000cd4c63faf778883c8068', 'sreview', 'wait', 'open', '[{"event":"approved","isChecked":false}]'),
  (NULL, 1, 1, 0, '01a2a9b8f43c0000a76f2334b634e9b91908', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9b8f44000009761d62fe2ba04ac0d4a', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9b8f443000000123d6aa5fe3042149e', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 1, 1, 0, '01a2a9b8f44a000077941aaf1d9d683e0a63', 'sreserve', 'transaction', 'done', '{"name":"rich","text":"it''s \"é😀\" \\ \u0000","at":{"$":"Date","v":"2020-02-29T12:00:00.123Z"},"big":{"$":"bigint","v":"1180591620717411303424"},"bytes":{"$":"Buffer","v":"AP8="},"map":{"$":"Map","v":[1,{"$":"Set","v":["a"]}]}}'),
  (NULL, 2, 1, 0, '01a2a9b8f43c0000a76f2334b634e9b91908', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9b8f44000009761d62fe2ba04ac0d4a', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9b8f443000000123d6aa5fe3042149e', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 2, 1, 0, '01a2a9b8f44a000077941aaf1d9d683e0a63', 'sbank', 'step', 'done', '{"$":"undefined"}'),
  (NULL, 0, 2, 1, '01a2a9b8f43c0000a76f2334b634e9b91908', 'sparts', 'map', 'open', '2'),
  (NULL, 0, 0, 0, '01a2a9b8f43c0000a76f2334b634e9b91908', 'p', 'progress', 'open', '"maps"'),
  (NULL, 0, 0, 0, '01a2a9b8f44000009761d62fe2ba04ac0d4a', 'p', 'progress', 'open', '"fails"'),
  (NULL, 0, 0, 0, '01a2a9b8f443000000123d6aa5fe3042149e', 'p', 'progress', 'open', '"fails"'),
  (NULL, 0, 0, 0, '01a2a9b8f44a000077941aaf1d9d683e0a63', 'p', 'progress', 'open', '"waits"'),
  (1798144157074, 0, 1, 0, '01a2a9b8f44000009761d62fe2ba04ac0d4a', 'ureserve', 'undo', 'open', '{"name":"Error","message":"not yet"}'),
  (NULL, 0, 1, 0, '01a2a9b8f443000000123d6aa5fe3042149e', 'ureserve', 'undo', 'blocked', '{"name":"RunStuckError","message":"The undo of \"reserve\" in the run \"stuck\" of \"refund\" for the tenant \"é b\" failed on attempt 1, its last: refused Fix the cause, then call retry().","code":"RUN_STUCK","cause":{"name":"NonRetryableError","message":"refused","code":"NON_RETRYABLE"}}'),
  (4951743801159, 0, 0, 0, '01a2a9b8f44a000077941aaf1d9d683e0a63', 'sreview', 'wait', 'open', '[{"event":"approved","isChecked":false}]'),
  (NULL, 1, 1, 0, '01a2a9b8f74f0000376fec942c41a8f4b7e0', 'spart', 'transaction', 'done', '{"$":"undefined"}'),
  (1798145001255, 0, 0, 0, '01a2a9b8f74f0001f2a9e00738ce55deeb88', 'swait', 'sleep', 'open', NULL);
INSERT INTO oncommit_durable_signals (id, expires_at, fn, run_id, event, value) VALUES
  (1, NULL, 'refund', '﷐a﷐signalled', 'approved', '{"event":"approved","version":1,"unchanged":false}
{"by":"a"}'),
  (2, 4951743800462, 'refund', '﷐a﷐unstarted', 'approved', '{"event":"approved","version":1,"unchanged":false}
{"by":"a"}'),
  (3, NULL, 'refund', '﷐é b﷐signalled', 'approved', '{"event":"approved","version":1,"unchanged":false}
{"by":"é b"}'),
  (4, 4951743800470, 'refund', '﷐é b﷐unstarted', 'approved', '{"event":"approved","version":1,"unchanged":false}
{"by":"é b"}');
INSERT INTO oncommit_pipeline_checkpoints (name, records, fingerprint, updated_at) VALUES
  ('﷐a﷐import', 2, '1b95e000d2b9715c403efa73b7f4aa24d37c1975b59687c3d248bb722b6a205f', 1798143799994),
  ('﷐é b﷐import', 2, '1b95e000d2b9715c403efa73b7f4aa24d37c1975b59687c3d248bb722b6a205f', 1798143800270);
