import type { Sessions } from './sessions.js';

interface Row {
  own: unknown;
  pid: unknown;
  state: string | null;
  milliseconds: unknown;
}

export const postgres: Sessions = {
  async inspect(id, on) {
    const { rows } = await on.query<Row>(
      `SELECT pg_backend_pid() AS own, a.pid, a.state,
        date_part('epoch', clock_timestamp() - a.state_change) * 1000 AS milliseconds
      FROM (SELECT) one LEFT JOIN pg_catalog.pg_stat_activity a
        ON a.pid = $1 AND a.usename = session_user AND a.datname = current_database()`,
      [id],
    );
    const { own, pid, state, milliseconds } = rows[0] as Row;
    if (Number(own) !== on.sessionId) return { is: 'unknown' };
    if (pid === null) return { is: 'gone' };
    if (state?.startsWith('idle')) return { is: 'idle', for: Number(milliseconds) };
    return { is: state === 'active' ? 'working' : 'unknown' };
  },

  async end(id, on) {
    await on.query('SELECT pg_terminate_backend($1)', [id]);
  },
};
