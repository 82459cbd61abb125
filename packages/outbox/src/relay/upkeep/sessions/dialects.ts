import type { Dialects } from '@oncommit/sql/internal/schema';
import { mysql } from './mysql.js';
import { postgres } from './postgres.js';
import type { Sessions } from './sessions.js';

/** SQLite has no server. */
export const SESSIONS: Dialects<Sessions | undefined> = { postgres, mysql, sqlite: undefined };
