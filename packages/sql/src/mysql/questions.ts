import type { Questions } from '../driver-sharing.js';

export const mysqlQuestions: Questions = {
  database: {
    database: `COALESCE(DATABASE(), '')`,
    server: `CONCAT_WS(' ', @@hostname, @@port, @@server_id, @@datadir)`,
  },
  session: {
    user: 'CURRENT_USER()',
    // By its effect, since one zone has many names.
    'time zone': `CONCAT(FROM_UNIXTIME(1735689600), ' and ', FROM_UNIXTIME(1751328000))`,
    'character set': `CONCAT_WS(' ', @@character_set_client, @@character_set_results)`,
    sql_mode: '@@sql_mode',
  },
  samples: `SELECT DATE '2025-01-02' AS day, CAST('2025-01-02 03:04:05.678' AS DATETIME(3)) AS clock,
    CAST(4294967296 AS SIGNED) AS small, 9007199254740993 AS big, 1.10 AS exact, JSON_OBJECT('a', 1) AS document`,
};
