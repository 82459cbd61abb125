import type { Sessions } from './sessions.js';

interface Row {
  own: unknown;
  /** Null if there is no such session. */
  sleeps: unknown;
  seconds: unknown;
  version: string;
}

export const mysql: Sessions = {
  async inspect(id, on) {
    const { rows } = await on.query<Row>(
      `SELECT CONNECTION_ID() AS own, other.COMMAND = 'Sleep' AS sleeps, other.TIME AS seconds, VERSION() AS version
      FROM information_schema.PROCESSLIST me LEFT JOIN information_schema.PROCESSLIST other
        ON other.ID = ? AND other.USER = me.USER
      WHERE me.ID = CONNECTION_ID()`,
      [id],
    );
    const [row] = rows;
    if (!row || Number(row.own) !== on.sessionId) return { is: 'unknown' };
    if (row.sleeps === null) return { is: 'gone' };
    if (Number(row.sleeps) !== 1) return { is: 'working' };
    // MariaDB rounds the time down. MySQL counts how often its clock's second has changed, which can be one more.
    const seconds = Number(row.seconds) - (/MariaDB/i.test(row.version) ? 0 : 1);
    return { is: 'idle', for: Math.max(seconds, 0) * 1000 };
  },

  async end(id, on) {
    await on.query(`KILL CONNECTION ${Number(id)}`);
  },
};
