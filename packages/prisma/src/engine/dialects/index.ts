import type { Dialect } from '@oncommit/sql';
import type { EngineDialect } from './engine-dialect.js';
import { mysql } from './mysql.js';
import { postgres } from './postgres.js';
import { sqlite } from './sqlite.js';

export const ENGINE_DIALECTS: Record<Dialect['name'], EngineDialect> = { postgres, mysql, sqlite };
