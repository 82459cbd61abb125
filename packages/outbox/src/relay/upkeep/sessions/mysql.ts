import type { Sessions } from './sessions.js';

interface Row {
  own: unknown;
  /** Null if there is no such session. */
  sleeps: unknown;
  seconds: unknown;
}

export const mysql: Sessions = {
  async inspect(id, on) {
    const { rows } = await on.query<Row>(
      `SELECT CONNECTION_ID() AS own, other.COMMAND = 'Sleep' AS sleeps, other.TIME AS seconds
      FROM information_schema.PROCESSLIST me LEFT JOIN information_schema.PROCESSLIST other
        ON other.ID = ? AND other.USER = me.USER
      WHERE me.ID = CONNECTION_ID()`,
      [id],
    );
    const [row] = rows;
    if (!row || Number(row.own) !== on.sessionId) return { is: 'unknown' };
    if (row.sleeps === null) return { is: 'gone' };
    return Number(row.sleeps) === 1 ? { is: 'idle', for: Number(row.seconds) * 1000 } : { is: 'working' };
  },

  async end(id, on) {
    await on.query(`KILL CONNECTION ${Number(id)}`);
  },
};
